import { route } from '@forge/api';
import { callJira } from './jira';

/** Those of the issues that exist and that the account can see; without an account, the app itself. */
export async function browsableIssues(issueIds: string[], accountId?: string): Promise<string[]> {
  const { projectPermissions } = await callJira<{ projectPermissions: { issues?: number[] }[] }>(
    route`/rest/api/3/permissions/check`,
    { body: { accountId, projectPermissions: [{ permissions: ['BROWSE_PROJECTS'], issues: issueIds.map(Number) }] } },
  );
  return projectPermissions.flatMap(({ issues = [] }) => issues.map(String));
}

/** The way to ask when Jira does not let an app check someone's permissions. */
export async function isAmongViewers(issueKey: string, accountId: string): Promise<boolean> {
  const users = await callJira<{ accountId: string; active: boolean }[]>(
    route`/rest/api/3/user/viewissue/search?issueKey=${issueKey}&accountId=${accountId}&maxResults=1000`,
  );
  return users.some((user) => user.accountId === accountId && user.active);
}

/** Throws unless Jira is up and lets the app in. It tells one item's refusal from that of the whole app. */
export async function requireAppAccess(): Promise<void> {
  await callJira(route`/rest/api/3/project/search?maxResults=1`);
}
