import { parsedOrNothing } from '../../src/platform/json';
import { SITE } from '../forge/platform';
import type { Service } from '../forge/runtime';
import { commentRoutes } from './comment-routes';
import { createRoutes } from './create-routes';
import { itemRoutes } from './item-routes';
import type { Jira } from './jira';
import { JIRA_LIMITS } from './limits';
import { listRoutes } from './list-routes';
import { mailRoutes } from './mail-routes';
import { nameRoutes } from './name-routes';
import { APP_USER } from './people';
import { permissionRoutes } from './permission-routes';
import { jiraError, jiraRoutes } from './routes';
import { searchRoutes } from './search-routes';
import { siteRoutes } from './site-routes';
import { transitionRoutes } from './transition-routes';
import { userRoutes } from './user-routes';

const GROUPS = [
  siteRoutes,
  listRoutes,
  nameRoutes,
  itemRoutes,
  userRoutes,
  permissionRoutes,
  searchRoutes,
  createRoutes,
  commentRoutes,
  transitionRoutes,
  mailRoutes,
];

const rest = jiraRoutes().notFound(({ req, env }) => {
  env.jira.platform.onViolation(`The sandbox's Jira does not serve ${req.method} ${req.path}.`);
  return jiraError(404, `The sandbox's Jira does not serve ${req.method} ${req.path}.`);
});
for (const group of GROUPS) rest.route('/rest/api/3', group);

/** Answers `requestJira`. */
export function jiraService(jira: Jira): Service {
  return async ({ path, invocation }, init, target) => {
    jira.platform.meters.jiraRequests += 1;
    if (target?.accountId) return jiraError(403, 'The app may not act as another user.');
    const caller =
      target?.provider === 'app' ? APP_USER : target?.provider === 'user' ? invocation.accountId : undefined;
    if (target?.provider === 'user' && !caller)
      return new Response(null, { status: 401, headers: { 'forge-proxy-error': 'NEEDS_AUTHENTICATION_ERR' } });
    if ((SITE.url + path).length > JIRA_LIMITS.urlCharacters) return new Response(null, { status: 414 });
    const refusal = jira.quota.refusal();
    if (refusal) return refusal;
    const request = new Request(SITE.url + path, init);
    const response = await rest.fetch(request, { jira, caller });
    const text = await response.text();
    return jira.quota.charge(
      new URL(request.url).pathname,
      parsedOrNothing(text),
      new Response(text || null, response),
    );
  };
}
