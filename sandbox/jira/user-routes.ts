import type { User } from './people';
import { jiraError, jiraRoutes, needsScope } from './routes';

const asJiraGivesIt = ({ accountId, displayName, isInactive }: User): object => ({
  accountId,
  displayName,
  accountType: 'atlassian',
  active: !isInactive,
});

export const userRoutes = jiraRoutes()
  .get('/user', needsScope('read:jira-user'), ({ req, env: { jira } }) => {
    const user = jira.users.get(req.query('accountId') ?? '');
    return user
      ? Response.json(asJiraGivesIt(user))
      : jiraError(404, 'Specified user does not exist or you do not have required permissions');
  })
  .get('/user/bulk', needsScope('read:jira-user'), ({ req, env: { jira } }) => {
    const found = (req.queries('accountId') ?? []).flatMap((accountId) => jira.users.get(accountId) ?? []);
    const maxResults = Number(req.query('maxResults') ?? 10);
    return Response.json({
      values: found.slice(0, maxResults).map(asJiraGivesIt),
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
