import { route } from '@forge/api';
import { timeAt } from '../../events/forge-events';
import { callJira } from '../../platform/jira';
import { type JiraIssue, searchIssues } from '../../platform/jira-search';
import { listAt, textAt, valueAt } from '../../platform/json';
import { entriesOf } from './entries';
import type { IndexEntry } from './types';

const PAGE_SIZE = 100;

/** One page that the backfill has yet to read. `id` is a project's, or for comments and worklogs an issue's. */
export type Read =
  | { of: 'projects'; startAt: number }
  | { of: 'parts'; id: string }
  | { of: 'issues'; id: string; token?: string; isRetry?: boolean }
  | { of: 'changes'; since: number; token?: string }
  | { of: 'comment' | 'worklog'; id: string; startAt: number };

export interface ReadResult {
  entries: IndexEntry[];
  /** The reads that this one has brought to light. */
  next: Read[];
}

export function nameOf(read: Read): string {
  switch (read.of) {
    case 'projects':
      return 'the list of projects';
    case 'parts':
      return `the versions and components of project ${read.id}`;
    case 'issues':
      return `the issues of project ${read.id}`;
    case 'changes':
      return 'the issues that changed around the start';
    default:
      return `the ${read.of}s of issue ${read.id}`;
  }
}

export async function perform(read: Read): Promise<ReadResult> {
  switch (read.of) {
    case 'projects':
      return readProjects(read.startAt);
    case 'parts':
      return readParts(read.id);
    case 'issues':
      return readIssues(read, `project = ${Number(read.id)}`);
    case 'changes':
      return readIssues(read, `updated >= ${read.since}`);
    default:
      return readIssueChildren(read);
  }
}

/** The list is finished before any project is read, so that it has little time to shift under its offsets. */
async function readProjects(startAt: number): Promise<ReadResult> {
  const { values, isLast } = await callJira<{ values: { id: string }[]; isLast: boolean }>(
    route`/rest/api/3/project/search?orderBy=key&startAt=${startAt}&maxResults=${PAGE_SIZE}`,
  );
  const more: Read[] = isLast || values.length === 0 ? [] : [{ of: 'projects', startAt: startAt + values.length }];
  return { entries: [], next: [...more, ...values.map(({ id }): Read => ({ of: 'parts', id }))] };
}

async function readParts(id: string): Promise<ReadResult> {
  const asOf = Date.now();
  const versions = await callJira<unknown[]>(route`/rest/api/3/project/${id}/versions`);
  const components = await callJira<unknown[]>(route`/rest/api/3/project/${id}/components`);
  return {
    entries: [...entriesOf('version', versions, id, asOf), ...entriesOf('component', components, id, asOf)],
    next: [{ of: 'issues', id }],
  };
}

async function readIssues(read: Extract<Read, { of: 'issues' | 'changes' }>, condition: string): Promise<ReadResult> {
  const { issues, nextPageToken } = await searchIssues({
    jql: `${condition} ORDER BY key ASC`,
    fields: ['project', 'updated', 'comment', 'worklog', 'attachment'],
    maxResults: PAGE_SIZE,
    nextPageToken: read.token,
  });
  const results = issues.map(readEmbedded);
  return {
    entries: results.flatMap(({ entries }) => entries),
    next: [...results.flatMap(({ next }) => next), ...(nextPageToken ? [{ ...read, token: nextPageToken }] : [])],
  };
}

/** A search can lag, so what it says is dated by the issue's last change and gives way to a later event. */
function readEmbedded(issue: JiraIssue): ReadResult {
  const { id, fields } = issue;
  const asOf = timeAt(fields, 'updated') ?? 0;
  const lists = (['comment', 'worklog'] as const).map((kind) => ({ kind, shown: listAt(fields, kind, `${kind}s`) }));
  return {
    entries: [
      ...entriesOf('issue', [issue], textAt(fields, 'project', 'id'), asOf),
      ...entriesOf('attachment', listAt(fields, 'attachment'), id, asOf),
      ...lists.flatMap(({ kind, shown }) => entriesOf(kind, shown, id, asOf)),
    ],
    // From the start, since Jira does not say which of them a field holds.
    next: lists.flatMap(({ kind, shown }) =>
      Number(valueAt(fields, kind, 'total')) > shown.length ? [{ of: kind, id, startAt: 0 }] : [],
    ),
  };
}

async function readIssueChildren(read: Extract<Read, { of: 'comment' | 'worklog' }>): Promise<ReadResult> {
  const asOf = Date.now();
  const page = await callJira<{ total: number }>(
    route`/rest/api/3/issue/${read.id}/${read.of}?startAt=${read.startAt}&maxResults=${PAGE_SIZE}`,
  );
  const children = listAt(page, `${read.of}s`);
  const startAt = read.startAt + children.length;
  return {
    entries: entriesOf(read.of, children, read.id, asOf),
    next: children.length > 0 && startAt < page.total ? [{ ...read, startAt }] : [],
  };
}
