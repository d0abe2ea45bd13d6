import { route } from '@forge/api';
import { callJira, JiraError } from './jira';
import type { Asker } from './jira-backoff';
import type { JsonObject } from './json';

export const ISSUES_A_FETCH = 100;
export const ISSUES_A_RECONCILE = 50;
/** Jira gives up to 5,000 ids a page but promises no least number. */
const MOST_SEARCH_PAGES = 50;

export interface JiraIssue {
  id: string;
  key: string;
  fields?: JsonObject;
  /** The fields' names by id, when they were asked for. */
  names?: JsonObject;
}

interface Search {
  jql: string;
  /** With none, Jira gives only ids. */
  fields?: string[];
  /** `changelog` adds each issue's most recent changes. */
  expand?: 'changelog';
  maxResults: number;
  nextPageToken?: string;
  /** Search lags behind changes by seconds or minutes, except for these issues. They must all exist. */
  reconcileIssues?: number[];
}

/** A page may hold fewer issues than asked for and not be the last. The last has no token. */
export async function searchIssues(search: Search): Promise<{ issues: JiraIssue[]; nextPageToken?: string }> {
  const page = await callJira<{ issues: JiraIssue[]; nextPageToken?: string | null; isLast?: boolean }>(
    route`/rest/api/3/search/jql`,
    { body: search },
  );
  return { issues: page.issues, nextPageToken: (!page.isLast && page.nextPageToken) || undefined };
}

/** Follows the pages until it has `maxResults` distinct issues. */
export async function searchAllPages(
  search: Search,
  ask: Asker = (call) => call(),
): Promise<{ issues: JiraIssue[]; hasMore: boolean }> {
  const found = new Map<string, JiraIssue>();
  let nextPageToken: string | undefined;
  for (let pages = 0; pages < MOST_SEARCH_PAGES; pages++) {
    const page = await ask(() => searchIssues({ ...search, nextPageToken }));
    for (const issue of page.issues) found.set(issue.id, issue);
    nextPageToken = page.nextPageToken;
    if (!nextPageToken || found.size >= search.maxResults) break;
  }
  return {
    issues: [...found.values()].slice(0, search.maxResults),
    hasMore: nextPageToken !== undefined || found.size > search.maxResults,
  };
}

/** Jira has the issue but could not give it. That may pass, and need not. */
export class UnreadableIssueError extends JiraError {
  static readonly WORDS = 'Jira could not read an issue';

  constructor(id: string, reason: string) {
    super(503, [reason]);
    this.message = `${UnreadableIssueError.WORDS}: ${id}: ${reason}`;
  }
}

export interface FetchedIssues {
  /** An issue that is deleted, or hidden from the app, is neither here nor among the unreadable. */
  issues: JiraIssue[];
  /** By issue id. */
  unreadable: Map<string, UnreadableIssueError>;
}

interface BulkFetchAnswer {
  issues?: JiraIssue[];
  issueErrors?: { id: string | number; errorMessage?: string }[];
}

/** Jira also reports an error for an issue that its answer had no room for, so those are asked for again. */
export async function fetchIssuesById(
  idsOrKeys: string[],
  fields: string[],
  withNames = false,
): Promise<FetchedIssues> {
  const { issues = [], issueErrors = [] } = await callJira<BulkFetchAnswer>(route`/rest/api/3/issue/bulkfetch`, {
    body: { issueIdsOrKeys: idsOrKeys, fields, ...(withNames && { expand: ['names'] }) },
  });
  const unreadable = new Map(
    issueErrors.map(({ id, errorMessage = 'It gave no reason.' }) => [
      String(id),
      new UnreadableIssueError(String(id), errorMessage),
    ]),
  );
  if (unreadable.size === 0 || unreadable.size >= idsOrKeys.length) return { issues, unreadable };
  const rest = await fetchIssuesById([...unreadable.keys()], fields, withNames);
  return { issues: [...issues, ...rest.issues], unreadable: rest.unreadable };
}
