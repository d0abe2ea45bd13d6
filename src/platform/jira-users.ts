import { route } from '@forge/api';
import { ACCOUNT_ID, callJira, JiraError } from './jira';

export async function isActiveUser(accountId: string): Promise<boolean> {
  if (!ACCOUNT_ID.test(accountId)) return false;
  try {
    return (await callJira<{ active: boolean }>(route`/rest/api/3/user?accountId=${accountId}`)).active;
  } catch (error) {
    if (error instanceof JiraError && [400, 404].includes(error.status)) return false;
    throw error;
  }
}
