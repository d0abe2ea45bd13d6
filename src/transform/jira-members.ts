// The members that Jira's own webhooks name or type differently from Forge's events. Pure.
import { isObject, type JsonObject, textAt, valueAt } from '../platform/json';

/** Gives the named members as numbers, where they are digits. */
function withNumbers(thing: JsonObject, ...names: string[]): JsonObject {
  const digits = names.filter((name) => /^\d{1,15}$/.test(textAt(thing, name) ?? ''));
  return { ...thing, ...Object.fromEntries(digits.map((name) => [name, Number(thing[name])])) };
}

/** Forge writes `2026-10-03 10:05:00.000` and names no zone. UTC is assumed. */
function asJiraTime(time: string | undefined): string | undefined {
  return time?.replace(/^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.(\d{1,3}))?$/, (_, day, clock, millis = '') => {
    return `${day}T${clock}.${millis.padEnd(3, '0')}+0000`;
  });
}

const agile = (site: string, path: string): string => `${site}/rest/agile/1.0/${path}`;

const AS_IN_JIRA: Record<string, (thing: JsonObject, site: string) => JsonObject> = {
  attachment: (attachment, site) => ({
    filename: attachment.fileName,
    created: asJiraTime(textAt(attachment, 'createDate')),
    content: `${site}/rest/api/2/attachment/content/${attachment.id}`,
    ...withNumbers(attachment, 'size'),
  }),
  issueLinkType: (type) => ({ inwardName: type.inward, outwardName: type.outward, ...type }),
  sprint: (sprint, site) => ({
    ...withNumbers(sprint, 'id', 'originBoardId'),
    self: agile(site, `sprint/${sprint.id}`),
  }),
  oldValue: (sprint) => withNumbers(sprint, 'id', 'originBoardId'),
  board: (board, site) => ({ ...withNumbers(board, 'id'), self: agile(site, `board/${board.id}`) }),
  configuration: (board, site) => ({
    ...withNumbers(board, 'id'),
    self: agile(site, `board/${board.id}/configuration`),
  }),
  project: (project) => withNumbers(project, 'id'),
  version: (version) => withNumbers(version, 'projectId'),
  mergedVersion: (version) => withNumbers(version, 'projectId'),
  component: (component) => withNumbers(component, 'projectId'),
};

/** Adds Jira's names and types. Forge's own names stay beside them. */
export function asInJira(members: JsonObject, site: string): JsonObject {
  const changed = Object.entries(AS_IN_JIRA).flatMap(([name, change]) => {
    const member = members[name];
    return isObject(member) ? [[name, change(member, site)]] : [];
  });
  return { ...members, ...Object.fromEntries(changed) };
}

/** By id, with the name that Jira gives each in a new issue's changelog. */
const FIRST_VALUES = {
  assignee: 'assignee',
  description: 'description',
  priority: 'priority',
  reporter: 'reporter',
  status: 'Status',
  summary: 'summary',
};

/** Jira reports a new issue's first values as changes from nothing. Forge gives no changelog for it. */
export function firstChangelog(issue: unknown): JsonObject {
  const items = Object.entries(FIRST_VALUES).flatMap(([fieldId, field]) => {
    const value = valueAt(issue, 'fields', fieldId);
    const to = textAt(value, 'accountId') ?? textAt(value, 'id') ?? null;
    const name = typeof value === 'string' ? value : (textAt(value, 'displayName') ?? textAt(value, 'name') ?? null);
    return value ? [{ field, fieldtype: 'jira', fieldId, to, toString: name }] : [];
  });
  return { items };
}
