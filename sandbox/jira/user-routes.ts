import { JIRA_LIMITS } from './limits';
import type { User } from './people';
import { jiraError, jiraRoutes, needsScope } from './routes';

const asJiraGivesIt = ({ accountId, displayName, isInactive }: User): object => ({
  accountId,
  displayName,
  accountType: 'atlassian',
  active: !isInactive,
});

export const userRoutes = jiraRoutes()
  .use('/user/*', async ({ req }, next) =>
    req.queries('accountId')?.some(({ length }) => length > JIRA_LIMITS.accountIdCharacters)
      ? jiraError(400, `An account id may have at most ${JIRA_LIMITS.accountIdCharacters} characters.`)
      : next(),
  )
  .get('/user', needsScope('read:jira-user'), ({ req, env: { jira } }) => {
    const user = jira.users.get(req.query('accountId') ?? '');
    return user
      ? Response.json(asJiraGivesIt(user))
      : jiraError(404, 'Specified user does not exist or you do not have required permissions');
  })
  .get('/user/bulk', needsScope('read:jira-user'), ({ req, env: { jira } }) => {
    const found = (req.queries('accountId') ?? []).map((accountId) => jira.users.get(accountId));
    if (found.length === 0) return jiraError(400, 'Give at least one accountId.');
    const maxResults = Number(req.query('maxResults') ?? 10);
    return Response.json({
      // Clients report a null in place of an unknown account.
      values: found.slice(0, maxResults).map((user) => (user ? asJiraGivesIt(user) : null)),
      total: found.length,
      isLast: found.length <= maxResults,
    });
  })
  .get('/user/viewissue/search', needsScope('read:jira-user'), ({ req, env: { jira } }) => {
    const { issueKey, accountId } = req.query();
    if (!issueKey || !accountId) return jiraError(400, 'The sandbox searches by issueKey and accountId only.');
    const issue = jira.findIssue(issueKey);
    if (!issue) return jiraError(404, 'The issue was not found.');
    const user = jira.users.get(accountId);
    return Response.json(user && jira.canSee(accountId, issue) ? [asJiraGivesIt(user)] : []);
  });
