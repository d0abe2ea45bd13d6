// What event types are called on the admin page.

const GROUPS = new Map([
  ['issue_property', 'Issue properties'],
  ['worklog', 'Logged work'],
  ['secure_note', 'Secure Notes'],
  ['schedule', 'Schedules'],
  ['action', 'Inbound actions'],
  ['automation', 'Jira Automation'],
  ['storage', 'Storage'],
  ['test', 'Tests'],
]);

const NAMES = new Map([
  ['*', 'All events'],
  ['issue.transitioned', 'Issue moved to another status'],
  ['issue.mentioned', 'Someone mentioned in a description'],
  ['comment.created', 'Comment added'],
  ['comment.updated', 'Comment edited'],
  ['comment.mentioned', 'Someone mentioned in a comment'],
  ['issue_link.created', 'Issues linked'],
  ['issue_link.deleted', 'Issue link removed'],
  ['worklog.created', 'Work logged'],
  ['worklog.updated', 'Logged work edited'],
  ['worklog.deleted', 'Logged work deleted'],
  ['attachment.created', 'File attached'],
  ['project.soft_deleted', 'Project moved to the trash'],
  ['sprint.closed', 'Sprint completed'],
  ['schedule.triggered', 'Digest of a schedule'],
  ['test.ping', 'Test event'],
]);

const inWords = (name: string): string => name.replace(/[._]+/g, ' ').replace(/^./, (first) => first.toUpperCase());

/** Also of a family, such as `issue.*`. */
export function plainNameOf(type: string): string {
  const family = type.endsWith('.*') && `All ${type.slice(0, -2).replaceAll('_', ' ')} events`;
  return NAMES.get(type) ?? (family || inWords(type));
}

export function groupOf(type: string): string {
  const [noun = type] = type.split('.');
  return GROUPS.get(noun) ?? `${inWords(noun)}s`;
}
