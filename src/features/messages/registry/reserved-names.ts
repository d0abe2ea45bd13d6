// The names that version 0.1.0 kept for the site's own events. This list never grows: a program may already use
// any other name, so a type that the catalog gains shares its name with the program's.

const VERBS_BY_FAMILY = {
  action: 'completed failed rejected',
  attachment: 'created deleted',
  board: 'configuration_changed created deleted updated',
  comment: 'created deleted mentioned updated',
  component: 'created deleted updated',
  delivery: 'exhausted',
  endpoint: 'disabled failing recovered',
  issue: 'assigned created deleted mentioned transitioned updated',
  issue_link: 'created deleted',
  project: 'archived created deleted restored soft_deleted unarchived updated',
  schedule: 'failed triggered',
  secure_note: 'created deleted expired unlock_failed unread viewed',
  sprint: 'closed created deleted started updated',
  storage: 'threshold_exceeded',
  test: 'ping',
  user: 'created deleted updated',
  version: 'archived created deleted merged moved released unarchived unreleased updated',
  worklog: 'created deleted updated',
};

/** No program can define these. */
export const RESERVED_TYPES: ReadonlySet<string> = new Set(
  Object.entries(VERBS_BY_FAMILY).flatMap(([family, verbs]) => verbs.split(' ').map((verb) => `${family}.${verb}`)),
);

/** `batch` is the type of a request that carries several events. Other systems' events use `test` and `user` too. */
const RESERVED_FAMILIES = new Set(
  ['batch', ...Object.keys(VERBS_BY_FAMILY)].filter((family) => family !== 'test' && family !== 'user'),
);

export const familyOf = (type: string): string => type.split('.', 1)[0]?.toLowerCase() ?? '';

/** Whether the application jira refuses a posted message of this type. */
export function isSiteType(type: string): boolean {
  return RESERVED_FAMILIES.has(familyOf(type)) || RESERVED_TYPES.has(type.toLowerCase());
}
