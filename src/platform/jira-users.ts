import { route } from '@forge/api';
import { chunk, unique } from './collections';
import { ACCOUNT_ID, callJira, JiraError } from './jira';
import type { JsonObject } from './json';

/** The ids travel in the URL, which may have about 8,000 characters. */
const USERS_A_CALL = {
  rows: 50,
  bytes: 6000,
  sizeOf: (accountId: string): number => `&accountId=${encodeURIComponent(accountId)}`.length,
};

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

export async function isActiveUser(accountId: string): Promise<boolean> {
  if (!ACCOUNT_ID.test(accountId)) return false;
  try {
    return (await callJira<{ active: boolean }>(route`/rest/api/3/user?accountId=${accountId}`)).active;
  } catch (error) {
    if (error instanceof JiraError && [400, 404].includes(error.status)) return false;
    throw error;
  }
}
