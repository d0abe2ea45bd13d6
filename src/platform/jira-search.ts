import { route } from '@forge/api';
import { callJira, JiraError } from './jira';
import type { Asker } from './jira-backoff';
import { type JsonObject, textAt } from './json';
import { logFault } from './log';
import { clip } from './text';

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

/** Jira answered, but warned that a limit kept issues out. The same search would meet it again, so it is lasting. */
export class CutSearchError extends JiraError {
  constructor(
    warning: string,
    readonly foundIds: string[] = [],
  ) {
    super(200, [warning]);
    this.message = `Jira's search may have left issues out: ${warning}`;
  }
}

interface SearchAnswer {
  issues: JiraIssue[];
  nextPageToken?: string | null;
  isLast?: boolean;
  warnings?: unknown;
}

interface SearchPage {
  issues: JiraIssue[];
  nextPageToken?: string;
}

/**
 * Jira documents CLAUSE_LIMIT_EXCEEDED and CLAUSE_RESULT_TRUNCATED as examples, and says that a warning's shape may
 * change. So one that leaves issues out is told by its words, wherever in it they stand.
 */
const WORDS_OF_A_CUT = /limit|truncat|exceed|too.many|partial|incomplete|omit/i;

const wordsOf = (warning: unknown): string => clip(textAt(warning, 'message') ?? JSON.stringify(warning), 300);

async function readPage(search: Search): Promise<SearchPage & { cut?: string }> {
  const page = await callJira<SearchAnswer>(route`/rest/api/3/search/jql`, { body: search });
  const warnings = [page.warnings ?? []].flat();
  const cut = warnings.find((warning) => WORDS_OF_A_CUT.test(JSON.stringify(warning)));
  if (!cut && warnings.length > 0 && !search.nextPageToken)
    logFault('a search that Jira answered with a warning', warnings.map(wordsOf).join(' '));
  const nextPageToken = (!page.isLast && page.nextPageToken) || undefined;
  return { issues: page.issues, nextPageToken, cut: cut ? wordsOf(cut) : undefined };
}

/** A page may hold fewer issues than asked for and not be the last. The last has no token. One that is cut throws. */
export async function searchIssues(search: Search): Promise<SearchPage> {
  const { cut, ...page } = await readPage(search);
  if (cut !== undefined) throw new CutSearchError(cut);
  return page;
}

/** Follows the pages until it has `maxResults` distinct issues. A search that is cut short of that throws. */
export async function searchAllPages(
  search: Search,
  ask: Asker = (call) => call(),
): Promise<{ issues: JiraIssue[]; hasMore: boolean }> {
  const found = new Map<string, JiraIssue>();
  let nextPageToken: string | undefined;
  let cut: string | undefined;
  for (let pages = 0; pages < MOST_SEARCH_PAGES; pages++) {
    const page = await ask(() => readPage({ ...search, nextPageToken }));
    for (const issue of page.issues) found.set(issue.id, issue);
    nextPageToken = page.nextPageToken;
    cut ??= page.cut;
    if (!nextPageToken || found.size >= search.maxResults) break;
  }
  if (cut !== undefined && found.size < search.maxResults) throw new CutSearchError(cut, [...found.keys()]);
  return {
    issues: [...found.values()].slice(0, search.maxResults),
    hasMore: cut !== undefined || nextPageToken !== undefined || found.size > search.maxResults,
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
