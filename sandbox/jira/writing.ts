// What the routes that change issues share.
import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { z } from 'zod';
import type { JsonObject } from '../../src/platform/json';
import { fieldOf } from './issue-fields';
import type { Issue } from './jira';
import { APP_USER } from './people';
import type { JiraEnv } from './routes';
import { jiraTime } from './sample-events';
import { noSuchIssue, visibleIssue } from './search-routes';

/** The fields of an issue that Forge puts in its events. */
const EVENT_FIELDS = ['summary', 'issuetype', 'project', 'status', 'creator', 'reporter', 'assignee', 'created'];

export function fieldErrors(errors: Record<string, string>): HTTPException {
  return new HTTPException(400, { res: Response.json({ errorMessages: [], errors }) });
}

export async function bodyOf<Body>({ req }: Context<JiraEnv>, schema: z.ZodType<Body>): Promise<Body> {
  const body = schema.safeParse(await req.json().catch(() => undefined));
  if (body.success) return body.data;
  const nameOf = (path: PropertyKey[]): string => String(path.find((part) => part !== 'fields') ?? 'body');
  throw fieldErrors(Object.fromEntries(body.error.issues.map(({ path, message }) => [nameOf(path), message])));
}

export function issueIn({ req, env }: Context<JiraEnv>): Issue {
  const issue = visibleIssue(env, req.param('issue') ?? '');
  if (!issue) throw new HTTPException(404, { res: noSuchIssue() });
  return issue;
}

/** Ids rise, as Jira's do, and never meet the small ones in sample events. */
export async function nextId({ env: { jira } }: Context<JiraEnv>, counter: string, after = 500_000): Promise<number> {
  const counters = jira.platform.ledger.shelf<number>('jira-counters');
  const id = 1 + Math.max(counters.get(counter) ?? 0, after);
  await counters.set(counter, id);
  return id;
}

/** Applies a change and tells the app of it, as Jira does through Forge. */
export async function commit(
  { env: { jira, caller } }: Context<JiraEnv>,
  eventType: string,
  issue: Issue,
  more: JsonObject = {},
): Promise<void> {
  const now = jira.platform.clock.now();
  const event = { eventType, timestamp: String(now), selfGenerated: caller === APP_USER, atlassianId: caller, ...more };
  const withFields = (fields: JsonObject): JsonObject => ({
    ...event,
    issue: { id: issue.id, key: issue.key, fields: { ...fields, updated: jiraTime(now) } },
  });
  await jira.absorb(withFields(issue.fields));
  jira.announce(withFields(Object.fromEntries(EVENT_FIELDS.map((id) => [id, fieldOf(issue, id)]))));
}
