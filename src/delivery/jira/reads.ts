import { route } from '@forge/api';
import { chunk, unique } from '../../platform/collections';
import { ACCOUNT_ID, callJira } from '../../platform/jira';
import { fetchIssuesById, ISSUES_A_FETCH, type JiraIssue, type UnreadableIssueError } from '../../platform/jira-search';
import type { JsonObject } from '../../platform/json';

/** The ids travel in the URL, which may have about 8,000 characters. */
const USERS_A_CALL = {
  rows: 50,
  bytes: 6000,
  sizeOf: (accountId: string): number => `&accountId=${encodeURIComponent(accountId)}`.length,
};

export type FetchedIssue = JiraIssue & { fields: JsonObject };

/** By issue id. An issue that is deleted, or hidden from the app, is left out. */
export type IssueFields = Map<string, JsonObject | UnreadableIssueError>;
export type IssuesById = Map<string, FetchedIssue | UnreadableIssueError>;

export async function fetchIssueFields(issueIds: string[], fields: string[]): Promise<IssueFields> {
  const issues = [...(await fetchIssues(issueIds, fields))];
  return new Map(issues.map(([id, issue]) => [id, issue instanceof Error ? issue : issue.fields]));
}

export async function fetchIssues(issueIds: string[], fields: string[], withNames = false): Promise<IssuesById> {
  const found: IssuesById = new Map();
  for (const ids of chunk(unique(issueIds), { rows: ISSUES_A_FETCH })) {
    const { issues, unreadable } = await fetchIssuesById(ids, fields, withNames);
    for (const issue of issues) found.set(issue.id, { ...issue, fields: issue.fields ?? {} });
    for (const [id, error] of unreadable) found.set(id, error);
  }
  return found;
}

/** What is no account id is not asked for, since Jira would refuse the whole call. */
export async function fetchUsers(accountIds: string[]): Promise<Map<string, JsonObject>> {
  const found = new Map<string, JsonObject>();
  const wellFormed = unique(accountIds).filter((accountId) => ACCOUNT_ID.test(accountId));
  for (const batch of chunk(wellFormed, USERS_A_CALL)) {
    const query = new URLSearchParams({ maxResults: String(USERS_A_CALL.rows) });
    for (const accountId of batch) query.append('accountId', accountId);
    const { values = [] } = await callJira<{ values?: (JsonObject | null)[] }>(route`/rest/api/3/user/bulk?${query}`);
    for (const user of values) if (user) found.set(String(user.accountId), user);
  }
  return found;
}
