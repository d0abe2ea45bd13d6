import { route } from '@forge/api';
import { chunk, unique } from '../platform/collections';
import { callJira, JiraError } from '../platform/jira';
import { fetchIssuesById, ISSUES_A_FETCH } from '../platform/jira-search';
import type { JsonObject } from '../platform/json';

/** The ids travel in the URL. */
const USERS_A_CALL = 50;

/** Fields by issue id. An issue that is deleted, or hidden from the app, is left out. */
export async function fetchIssueFields(issueIds: string[], fields: string[]): Promise<Map<string, JsonObject>> {
  const found = new Map<string, JsonObject>();
  for (const ids of chunk(unique(issueIds), { rows: ISSUES_A_FETCH })) {
    const { issues, hasErrors } = await fetchIssuesById(ids, fields);
    if (hasErrors) throw new JiraError(0, ['It left an issue out.']);
    for (const issue of issues) found.set(issue.id, issue.fields ?? {});
  }
  return found;
}

export async function fetchUsers(accountIds: string[]): Promise<Map<string, JsonObject>> {
  const found = new Map<string, JsonObject>();
  for (const batch of chunk(unique(accountIds), { rows: USERS_A_CALL })) {
    const query = new URLSearchParams({ maxResults: String(USERS_A_CALL) });
    for (const accountId of batch) query.append('accountId', accountId);
    const { values = [] } = await callJira<{ values?: (JsonObject | null)[] }>(route`/rest/api/3/user/bulk?${query}`);
    for (const user of values) if (user) found.set(String(user.accountId), user);
  }
  return found;
}
