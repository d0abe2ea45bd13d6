import {
  anything,
  type CatalogEntry,
  EXAMPLE_TIME,
  entry,
  type Fields,
  flag,
  list,
  number,
  object,
  optional,
  sometimes,
  text,
} from './entry';
import * as jira from './jira-shapes';

const { actor, issue } = jira;
const mentions: Fields = { mentionedAccountIds: optional(list(jira.accountId)) };
const status = (id: string, name: string) => object({ id: optional(text(id)), name: optional(text(name)) });

/** On a deletion that Hookline inferred from that of a project or an issue. */
const cascade: Fields = {
  cascaded: sometimes(flag(true)),
  cascadedFrom: sometimes(object({ type: text('project'), id: text('10000') })),
};

/** On an event that catching up found in Jira. `truncated` has the paths of values that were too long to send. */
const recovered: Fields = {
  recovered: sometimes(flag(true)),
  truncated: sometimes(list(text('changelog.items[0].toString'))),
};

/** Events that differ only in their verb. */
function family(noun: string, fields: Fields, descriptions: Record<string, string>): CatalogEntry[] {
  return Object.entries(descriptions).map(([verb, description]) => entry(`${noun}.${verb}`, description, fields));
}

export const JIRA_EVENTS: CatalogEntry[] = [
  entry('issue.created', 'An issue was created.', { issue, ...recovered, ...actor }),
  entry(
    'issue.updated',
    'Fields of an issue changed. Edits close together are merged into one event unless coalescing is off.',
    {
      issue,
      changelog: optional(jira.changelog('priority', ['3', 'Medium'], ['2', 'High'])),
      coalesced: sometimes(object({ count: number(2), first: text(EXAMPLE_TIME), last: text(EXAMPLE_TIME) })),
      ...recovered,
      ...actor,
    },
  ),
  entry('issue.transitioned', 'An issue moved to another status. An issue.updated is sent as well.', {
    issue,
    changelog: jira.changelog('status', ['10000', 'To Do'], ['3', 'In Progress']),
    transition: object({ from: status('10000', 'To Do'), to: status('3', 'In Progress') }),
    ...recovered,
    ...actor,
  }),
  entry('issue.assigned', 'An issue was assigned or unassigned. An issue.updated is sent as well.', {
    issue,
    changelog: optional(
      jira.changelog('assignee', ['712020:7d2e', 'Previous assignee'], ['712020:3f1c', 'New assignee']),
    ),
    ...recovered,
    ...actor,
  }),
  entry('issue.mentioned', "Someone was mentioned in an issue's description.", { issue, ...mentions, ...actor }),
  entry('issue.deleted', 'An issue was deleted.', { issue, ...cascade, ...actor }),
  entry('comment.created', 'A comment was added.', { issue, comment: jira.comment(), ...recovered, ...actor }),
  entry('comment.updated', 'A comment was edited.', {
    issue,
    comment: jira.comment('2026-03-02T10:34:00.000+0100'),
    ...recovered,
    ...actor,
  }),
  entry('comment.mentioned', 'Someone was mentioned in a comment.', {
    issue,
    comment: jira.comment(),
    ...mentions,
    ...actor,
  }),
  entry('comment.deleted', 'A comment was deleted.', { issue, comment: jira.comment(), ...cascade, ...actor }),
  ...family('issue_link', jira.issueLink, {
    created: 'Two issues were linked.',
    deleted: 'A link between issues was removed.',
  }),
  ...family('issue_property', jira.issueProperty, {
    set: "An app or a script set one of an issue's properties. Sent only to endpoints that name this type or its family.",
    deleted: "One of an issue's properties was deleted. Sent only to endpoints that name this type or its family.",
  }),
  ...family(
    'worklog',
    { worklog: jira.worklog },
    {
      created: 'Time was logged on an issue.',
      updated: 'Logged time was edited.',
    },
  ),
  entry('worklog.deleted', 'Logged time was deleted.', { worklog: jira.worklog, issue: sometimes(issue), ...cascade }),
  entry('attachment.created', 'A file was attached to an issue.', { attachment: jira.attachment }),
  entry('attachment.deleted', 'An attachment was deleted.', {
    attachment: jira.attachment,
    issue: sometimes(issue),
    ...cascade,
  }),
  ...family(
    'project',
    { project: jira.project },
    {
      created: 'A project was created.',
      updated: "A project's details changed.",
      archived: 'A project was archived.',
      unarchived: 'A project was taken out of the archive.',
      soft_deleted: 'A project was moved to the trash.',
      restored: 'A project was restored from the trash.',
      deleted: 'A project was deleted for good.',
    },
  ),
  ...family(
    'version',
    { version: jira.version, mergedVersion: sometimes(jira.version), ...actor },
    {
      created: 'A version was created.',
      updated: "A version's details changed.",
      released: 'A version was released.',
      unreleased: 'The release of a version was undone.',
      archived: 'A version was archived.',
      unarchived: 'A version was taken out of the archive.',
      moved: "A version changed its place in the project's list.",
      merged: 'Two versions were merged into one.',
    },
  ),
  entry('version.deleted', 'A version was deleted.', {
    version: jira.version,
    mergedVersion: sometimes(jira.version),
    project: sometimes(jira.project),
    ...cascade,
    ...actor,
  }),
  ...family(
    'component',
    { component: jira.component, ...actor },
    {
      created: 'A component was created.',
      updated: "A component's details changed.",
    },
  ),
  entry('component.deleted', 'A component was deleted.', {
    component: jira.component,
    project: sometimes(jira.project),
    ...cascade,
    ...actor,
  }),
  ...family(
    'user',
    { user: jira.user },
    {
      created: 'A user was added to the site.',
      updated: "A user's details changed.",
      deleted: 'A user was removed from the site.',
    },
  ),
  ...family(
    'sprint',
    { sprint: jira.sprint, oldValue: sometimes(anything({})), ...actor },
    {
      created: 'A sprint was created.',
      started: 'A sprint was started.',
      updated: "A sprint's details changed; oldValue holds what they were.",
      closed: 'A sprint was completed.',
      deleted: 'A sprint was deleted.',
    },
  ),
  ...family(
    'board',
    { board: jira.board, ...actor },
    { created: 'A board was created.', updated: "A board's details changed.", deleted: 'A board was deleted.' },
  ),
  entry('board.configuration_changed', "A board's configuration changed.", { configuration: jira.board, ...actor }),
];
