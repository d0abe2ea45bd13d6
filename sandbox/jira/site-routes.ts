import { SITE } from '../forge/platform';
import { jiraError, jiraRoutes, needsScope } from './routes';

export const siteRoutes = jiraRoutes()
  .get('/serverInfo', (c) => c.json({ baseUrl: SITE.url, deploymentType: 'Cloud', serverTitle: 'Sandbox' }))
  .get('/mypermissions', needsScope('read:jira-work'), ({ req, env: { jira, caller } }) => {
    const issue = jira.findIssue(req.query('issueId') ?? req.query('issueKey') ?? '');
    if ((req.query('issueId') ?? req.query('issueKey')) && !(issue && jira.canSee(caller, issue)))
      return jiraError(404, 'The issue was not found.');
    const user = jira.users.get(caller ?? '');
    const held: Record<string, boolean> = {
      ADMINISTER: user?.isAdmin === true,
      ADMINISTER_PROJECTS: user?.isProjectAdmin === true,
      BROWSE_PROJECTS: user !== undefined && !user.isOutsider,
    };
    const keys = req.query('permissions')?.split(',') ?? [''];
    if (!keys.every((key) => key in held))
      return jiraError(400, `The sandbox does not know the permissions "${keys}".`);
    return Response.json({
      permissions: Object.fromEntries(keys.map((key) => [key, { key, havePermission: held[key] }])),
    });
  });
