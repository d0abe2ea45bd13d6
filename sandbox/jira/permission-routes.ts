import { z } from 'zod';
import { JIRA_LIMITS } from './limits';
import { APP_USER } from './people';
import { bodyOf } from './request';
import { jiraError, jiraRoutes } from './routes';

/** Only the right to browse issues is modelled; any other question is refused. */
const checkBody = z.strictObject({
  accountId: z.string().max(JIRA_LIMITS.accountIdCharacters).optional(),
  projectPermissions: z.array(
    z.strictObject({
      permissions: z.tuple([z.literal('BROWSE_PROJECTS')]),
      issues: z.array(z.int()).max(JIRA_LIMITS.permissionIssues),
    }),
  ),
});

/** Who may see an issue. Whether Jira lets an app ask about a user is not documented; here it may. */
export const permissionRoutes = jiraRoutes().post('/permissions/check', async (c) => {
  const { jira, caller } = c.env;
  const { accountId = caller, projectPermissions } = await bodyOf(c, checkBody);
  if (accountId !== caller && caller !== APP_USER && !jira.users.get(caller ?? '')?.isAdmin)
    return jiraError(403, 'Only an administrator may check the permissions of another user.');
  const isVisible = (id: number): boolean => {
    const issue = jira.issues.get(String(id));
    return issue !== undefined && jira.canSee(accountId, issue);
  };
  return Response.json({
    globalPermissions: [],
    projectPermissions: projectPermissions.map(({ permissions: [permission], issues }) => ({
      permission,
      issues: issues.filter(isVisible),
      projects: [],
    })),
  });
});
