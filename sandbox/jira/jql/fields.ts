import { isObject, listAt, textAt, valueAt } from '../../../src/platform/json';
import { fieldOf } from '../issue-fields';
import type { Issue, Jira } from '../jira';

export interface JqlField {
  kind: 'name' | 'user' | 'project' | 'priority' | 'key' | 'text' | 'date' | 'custom';
  /** Each value that the issue has; none when the field is empty. */
  valuesOf(issue: Issue): unknown[];
  /** A value that stands for EMPTY. */
  emptyName?: string;
}

function stored(kind: JqlField['kind'], id: string): JqlField {
  return { kind, valuesOf: (issue) => [fieldOf(issue, id) ?? []].flat() };
}

const comments = (issue: Issue): unknown[] =>
  listAt(issue.fields, 'comment', 'comments').map((comment) => (isObject(comment) ? comment.body : comment));

const FIELDS: [names: string, field: JqlField][] = [
  ['key issuekey issue id', { kind: 'key', valuesOf: (issue) => [issue] }],
  ['project', stored('project', 'project')],
  ['status', stored('name', 'status')],
  ['statuscategory', { kind: 'name', valuesOf: (issue) => [valueAt(fieldOf(issue, 'status'), 'statusCategory')] }],
  ['issuetype type', stored('name', 'issuetype')],
  ['priority', stored('priority', 'priority')],
  ['resolution', { ...stored('name', 'resolution'), emptyName: 'unresolved' }],
  ['labels', stored('name', 'labels')],
  ['component', stored('name', 'components')],
  ['fixversion', stored('name', 'fixVersions')],
  ['affectedversion', stored('name', 'versions')],
  ['parent', stored('name', 'parent')],
  ['assignee', stored('user', 'assignee')],
  ['reporter', stored('user', 'reporter')],
  ['creator', stored('user', 'creator')],
  ['summary', stored('text', 'summary')],
  ['description', stored('text', 'description')],
  ['environment', stored('text', 'environment')],
  ['comment', { kind: 'text', valuesOf: comments }],
  [
    'text',
    {
      kind: 'text',
      valuesOf: (issue) => [issue.fields.summary, issue.fields.description, issue.fields.environment, comments(issue)],
    },
  ],
  ['created createddate', stored('date', 'created')],
  ['updated updateddate', stored('date', 'updated')],
  ['resolved resolutiondate', stored('date', 'resolutiondate')],
  ['due duedate', stored('date', 'duedate')],
];

const BY_NAME = new Map(FIELDS.flatMap(([names, field]) => names.split(' ').map((name) => [name, field])));

/** A custom field exists once some issue has it. */
export function findField(jira: Jira, name: string): JqlField | undefined {
  const [, number] = /^(?:cf\[|customfield_)(\d+)\]?$/i.exec(name) ?? [];
  if (!number) return BY_NAME.get(name.toLowerCase());
  const id = `customfield_${number}`;
  return jira.issues.all().some(({ fields }) => id in fields) ? stored('custom', id) : undefined;
}

/** All that a query may call a value by, in lower case, the name to sort by first. */
export function namesOf(value: unknown): string[] {
  const names = isObject(value)
    ? ['name', 'value', 'key', 'displayName', 'accountId', 'id'].flatMap((member) => textAt(value, member) ?? [])
    : [String(value)];
  return names.map((name) => name.toLowerCase());
}

/** The words of plain text or of Atlassian Document Format, in lower case. */
export function wordsOf(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(wordsOf);
  if (isObject(value)) return wordsOf([value.text, value.content]);
  return typeof value === 'string' ? (value.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? []) : [];
}
