import type { HonoRequest } from 'hono';
import { type JsonObject, listAt } from '../../src/platform/json';
import type { Issue } from './jira';
import type { JqlContext } from './jql/conditions';
import { JIRA_LIMITS } from './limits';
import { APP_USER } from './people';
import { issueIn } from './request';
import { jiraError, jiraRoutes, needsScope } from './routes';

const PAGE_LIMITS = { projects: 100, comments: 100, worklogs: 5000 };

const reading = needsScope('read:jira-work');

/** The lists of projects, of a project's parts and of an issue's children. */
export const listRoutes = jiraRoutes()
  .get('/project/search', reading, ({ req, env }) => {
    if ((req.query('orderBy') ?? 'key') !== 'key') return jiraError(400, 'The sandbox orders projects only by key.');
    const projects = browses(env) ? env.jira.allProjects().sort((a, b) => a.key.localeCompare(b.key)) : [];
    const [keys, ids, text = ''] = [req.queries('keys'), req.queries('id'), req.query('query')?.toLowerCase()];
    if (Math.max(keys?.length ?? 0, ids?.length ?? 0) > JIRA_LIMITS.projectsByName)
      return jiraError(400, `Give at most ${JIRA_LIMITS.projectsByName} keys or ids.`);
    const found = projects
      .filter(({ id, key }) => (keys?.includes(key) ?? true) && (ids?.includes(id) ?? true))
      .filter(({ key, name = '' }) => [key, name].some((words) => words.toLowerCase().includes(text)));
    const hasKeys = req.query('expand')?.split(',').includes('projectKeys');
    const shown = found.map(({ formerKeys = [], ...project }) =>
      hasKeys ? { ...project, projectKeys: [...formerKeys, project.key] } : project,
    );
    return page(req, 'values', shown, PAGE_LIMITS.projects);
  })
  .get('/project/:project/versions', reading, ({ req, env }) => projectParts(env, req.param('project'), 'versions'))
  .get('/project/:project/components', reading, ({ req, env }) => projectParts(env, req.param('project'), 'components'))
  .get('/issue/:issue/comment', reading, (c) => issueChildren(issueIn(c), c.req, 'comment'))
  .get('/issue/:issue/worklog', reading, (c) => issueChildren(issueIn(c), c.req, 'worklog'));

function browses({ jira, caller }: JqlContext): boolean {
  const user = jira.users.get(caller ?? '');
  return caller === APP_USER || (user !== undefined && !user.isOutsider && !user.isInactive);
}

function projectParts(context: JqlContext, idOrKey: string, shelf: 'versions' | 'components'): Response {
  const project = browses(context) ? context.jira.findProject(idOrKey) : undefined;
  if (!project) return jiraError(404, `No project could be found with key '${idOrKey}'.`);
  return Response.json(context.jira[shelf].all().filter(({ projectId }) => projectId === project.id));
}

function issueChildren(issue: Issue, req: HonoRequest, field: 'comment' | 'worklog'): Response {
  const orderBy = req.query('orderBy') ?? 'created';
  if (!/^[+-]?created$/.test(orderBy)) return jiraError(400, 'The field to order by should be one of [created].');
  const hasProperties = req.query('expand')?.split(',').includes('properties');
  const children = (listAt(issue.fields, field, `${field}s`) as JsonObject[]).map(({ properties = [], ...child }) =>
    hasProperties ? { ...child, properties } : child,
  );
  return page(req, `${field}s`, orderBy.startsWith('-') ? children.reverse() : children, PAGE_LIMITS[`${field}s`]);
}

function page(req: HonoRequest, member: string, all: unknown[], most: number): Response {
  const [startAt, asked] = [Number(req.query('startAt') ?? 0), Number(req.query('maxResults') ?? most)];
  if (![startAt, asked].every((number) => Number.isInteger(number) && number >= 0))
    return jiraError(400, 'startAt and maxResults must be whole numbers.');
  const maxResults = Math.min(asked, most);
  const isLast = member === 'values' ? startAt + maxResults >= all.length : undefined;
  return Response.json({
    startAt,
    maxResults,
    total: all.length,
    isLast,
    [member]: all.slice(startAt, startAt + maxResults),
  });
}
