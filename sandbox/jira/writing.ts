// What the routes that change issues share.
import type { Context } from 'hono';
import type { JsonObject } from '../../src/platform/json';
import { fieldOf } from './issue-fields';
import type { Issue } from './jira';
import { APP_USER } from './people';
import type { JiraEnv } from './routes';
import { jiraTime } from './sample-events';

/** The fields of an issue that Forge puts in its events. */
const EVENT_FIELDS = ['summary', 'issuetype', 'project', 'status', 'creator', 'reporter', 'assignee', 'created'];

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
