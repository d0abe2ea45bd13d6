import { type JsonObject, textAt, valueAt } from '../platform/json';

const PLAIN_EVENTS: [product: string, forgeNoun: string, noun: string, verbs: string[]][] = [
  ['jira', 'issue', 'issue', ['created', 'updated', 'deleted', 'assigned', 'mentioned']],
  ['jira', 'comment', 'comment', ['mentioned', 'deleted']],
  ['jira', 'issuelink', 'issue_link', ['created', 'deleted']],
  ['jira', 'issue-property', 'issue_property', ['set', 'deleted']],
  ['jira', 'worklog', 'worklog', ['created', 'updated', 'deleted']],
  ['jira', 'attachment', 'attachment', ['created', 'deleted']],
  ['jira', 'project', 'project', ['created', 'updated', 'deleted', 'archived', 'unarchived', 'restored']],
  [
    'jira',
    'version',
    'version',
    ['created', 'updated', 'deleted', 'released', 'unreleased', 'archived', 'unarchived', 'moved', 'merged'],
  ],
  ['jira', 'component', 'component', ['created', 'updated', 'deleted']],
  ['jira', 'user', 'user', ['created', 'updated', 'deleted']],
  ['jira-software', 'sprint', 'sprint', ['created', 'started', 'updated', 'closed', 'deleted']],
  ['jira-software', 'board', 'board', ['created', 'updated', 'deleted']],
];

/** Forge's event names and ours. `comment.updated` and `issue.transitioned` are told from the payload. */
export const TYPE_OF_FORGE_EVENT: ReadonlyMap<string, string> = new Map([
  ...PLAIN_EVENTS.flatMap(([product, forgeNoun, noun, verbs]) =>
    verbs.map((verb): [string, string] => [`avi:${product}:${verb}:${forgeNoun}`, `${noun}.${verb}`]),
  ),
  ['avi:jira:commented:issue', 'comment.created'],
  ['avi:jira:softdeleted:project', 'project.soft_deleted'],
  ['avi:jira-software:configuration-changed:board', 'board.configuration_changed'],
]);

export const JIRA_EVENT_TYPES: ReadonlySet<string> = new Set([
  ...TYPE_OF_FORGE_EVENT.values(),
  'comment.updated',
  'issue.transitioned',
]);

/** Removes what Forge adds for the invocation, its token above all, before the event is queued, stored or logged. */
export function withoutInvocationFields(event: JsonObject): JsonObject {
  const { context: _context, contextToken: _token, retryContext: _retry, ...rest } = event;
  return rest;
}

/** The last millisecond of the year 9999. */
const LATEST_TIME = 253_402_300_799_999;

/** Reads epoch milliseconds, or a date with an offset written `+1100` or `+11:00`. */
export function timeAt(root: unknown, ...path: string[]): number | undefined {
  const text = textAt(root, ...path);
  if (text === undefined) return undefined;
  const time = /^\d+$/.test(text) ? Number(text) : Date.parse(text);
  return time > 0 && time <= LATEST_TIME ? time : undefined;
}

export function isEdit(comment: unknown): boolean {
  const [created, updated] = [timeAt(comment, 'created'), timeAt(comment, 'updated')];
  return created !== undefined && updated !== undefined && updated > created;
}

export function isStatusChange(item: unknown): boolean {
  // A custom field may be named "Status" too.
  const fieldId = textAt(item, 'fieldId');
  return fieldId
    ? fieldId === 'status'
    : textAt(item, 'field')?.toLowerCase() === 'status' && valueAt(item, 'fieldtype') !== 'custom';
}
