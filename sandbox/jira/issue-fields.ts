import { isObject, type JsonObject, listAt, textAt } from '../../src/platform/json';
import { SITE } from '../forge/platform';
import type { Issue, Jira } from './jira';

export const PRIORITIES = ['Highest', 'High', 'Medium', 'Low', 'Lowest'].map((name, index) => ({
  id: String(index + 1),
  name,
}));

export const ISSUE_TYPES = ['Task', 'Bug', 'Story'].map((name, index) => ({ id: String(10_001 + index), name }));

export const STATUSES = [
  { id: '10000', name: 'To Do' },
  { id: '3', name: 'In Progress' },
  { id: '10001', name: 'Done' },
];

const CATEGORIES = {
  toDo: { id: 2, key: 'new', name: 'To Do' },
  inProgress: { id: 4, key: 'indeterminate', name: 'In Progress' },
  done: { id: 3, key: 'done', name: 'Done' },
};

/** What an issue has until an event says otherwise. */
const DEFAULTS: JsonObject = {
  summary: '',
  description: null,
  environment: null,
  issuetype: { id: '10001', name: 'Task' },
  status: { id: '10000', name: 'To Do' },
  priority: PRIORITIES[2],
  resolution: null,
  resolutiondate: null,
  duedate: null,
  assignee: null,
  reporter: null,
  creator: null,
  labels: [],
  components: [],
  versions: [],
  fixVersions: [],
  issuelinks: [],
  subtasks: [],
  attachment: [],
  comment: { comments: [] },
  worklog: { worklogs: [] },
};

const NOT_NAVIGABLE = ['comment', 'worklog', 'attachment'];
const PEOPLE = ['assignee', 'reporter', 'creator'];
/** A field holds only the first page of worklogs, and in a search only the first of comments. */
const EMBEDDED_PAGE = 20;

/** Events name a status but not its category, which is told from the usual names. A done issue is resolved. */
export function fieldOf(issue: Issue, id: string): unknown {
  const given = Object.hasOwn(issue.fields, id) ? issue.fields[id] : undefined;
  if (id === 'status') {
    const status = isObject(given) ? given : (DEFAULTS.status as JsonObject);
    return { statusCategory: categoryOf(textAt(status, 'name') ?? ''), ...status };
  }
  if (given !== undefined) return given;
  if (id.startsWith('resolution') && textAt(fieldOf(issue, 'status'), 'statusCategory', 'key') === 'done')
    return id === 'resolution' ? { id: '10000', name: 'Done' } : issue.fields.updated;
  return DEFAULTS[id];
}

function categoryOf(status: string): JsonObject {
  if (/^(done|closed|resolved|cancell?ed)$/i.test(status)) return CATEGORIES.done;
  return /^(to do|open|new|backlog|reopened)$/i.test(status) ? CATEGORIES.toDo : CATEGORIES.inProgress;
}

/**
 * An issue as the REST API gives it. `wanted` takes field ids, `*all`, `*navigable` and `-id`, and as in Jira
 * an unknown id is passed over.
 */
export function issueOut(jira: Jira, issue: Issue, wanted: string[], isSearch: boolean): JsonObject {
  const names = wanted.flatMap((name) => name.split(',')).map((name) => name.trim());
  if (isSearch && names.every((name) => name === 'id')) return { id: issue.id };
  const hasAll = names.includes('*all');
  const hasNavigable = names.includes('*navigable') || names.every((name) => name.startsWith('-'));
  const ids = Object.keys({ ...DEFAULTS, ...issue.fields }).filter(
    (id) =>
      !names.includes(`-${id}`) && (hasAll || names.includes(id) || (hasNavigable && !NOT_NAVIGABLE.includes(id))),
  );
  const valueOut = (id: string): unknown => {
    const value = fieldOf(issue, id);
    if (id === 'comment') return firstPage(value, 'comments', isSearch ? EMBEDDED_PAGE : Infinity);
    if (id === 'worklog') return firstPage(value, 'worklogs', EMBEDDED_PAGE);
    if (!isObject(value)) return value;
    if (id === 'project') return { ...jira.findProject(textAt(value, 'id') ?? ''), ...value };
    const user = PEOPLE.includes(id) ? jira.users.get(textAt(value, 'accountId') ?? '') : undefined;
    return user ? { displayName: user.displayName, active: !user.isInactive, ...value } : value;
  };
  return {
    id: issue.id,
    key: issue.key,
    self: `${SITE.url}/rest/api/3/issue/${issue.id}`,
    fields: Object.fromEntries(ids.map((id) => [id, valueOut(id)])),
  };
}

function firstPage(field: unknown, member: string, most: number): JsonObject {
  const all = listAt(field, member);
  const page = all.slice(0, most);
  return { [member]: page, startAt: 0, maxResults: page.length, total: all.length };
}
