import { route } from '@forge/api';
import { callJira } from './jira';
import type { JsonObject } from './json';

export const ISSUES_A_FETCH = 100;

export interface JiraIssue {
  id: string;
  key: string;
  fields?: JsonObject;
}

interface Search {
  jql: string;
  /** With none, Jira gives only ids. */
  fields?: string[];
  maxResults: number;
  nextPageToken?: string;
}

/** A page may hold fewer issues than asked for and not be the last. The last has no token. */
export async function searchIssues(search: Search): Promise<{ issues: JiraIssue[]; nextPageToken?: string }> {
  const page = await callJira<{ issues: JiraIssue[]; nextPageToken?: string | null; isLast?: boolean }>(
    route`/rest/api/3/search/jql`,
    { body: search },
  );
  return { issues: page.issues, nextPageToken: (!page.isLast && page.nextPageToken) || undefined };
}

/** An issue that is gone or hidden is left out. `hasErrors` tells that Jira also left out some that it could not read. */
export async function fetchIssuesById(
  ids: string[],
  fields: string[],
): Promise<{ issues: JiraIssue[]; hasErrors: boolean }> {
  const { issues = [], issueErrors = [] } = await callJira<{ issues?: JiraIssue[]; issueErrors?: unknown[] }>(
    route`/rest/api/3/issue/bulkfetch`,
    { body: { issueIdsOrKeys: ids, fields } },
  );
  return { issues, hasErrors: issueErrors.length > 0 };
}
