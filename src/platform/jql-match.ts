// Which of some issues match a query as they stand now. Jira's `jql/match` cannot say: it is not promised to see a
// change that was just made. A search is, for the issues that it is told to reconcile.

import { JiraError } from './jira';
import { CutSearchError, fetchIssuesById, searchAllPages } from './jira-search';
import { straightJql } from './jql-quotes';

/** Quoted and escaped text is matched first, so that the words are found only outside it. */
const ORDER_BY = /("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\\.)|\border\s+by\b.*/gis;

/** Its quotes are straightened first, since they decide what is text. */
export function withoutOrderBy(jql: string): string {
  return straightJql(jql).replace(ORDER_BY, '$1');
}

/** By issue id: whether it matches, or why Jira cannot tell. One that is deleted, or hidden from the app, does not. */
export type Matches = Map<string, boolean | JiraError>;

/** Takes up to ISSUES_A_RECONCILE ids. A query that names an unknown field or value may just match nothing. */
export async function matchIssues(jql: string, issueIds: string[]): Promise<Matches> {
  try {
    const matched = await searchAmong(jql, issueIds);
    return new Map(issueIds.map((id) => [id, matched.includes(id)]));
  } catch (error) {
    if (error instanceof CutSearchError)
      return new Map(issueIds.map((id) => [id, error.foundIds.includes(id) || error]));
    if (!(error instanceof JiraError && [400, 404, 500].includes(error.status)) || error.retryAfterMs) throw error;
    // One issue that is gone or unreadable can fail the whole search.
    const { issues, unreadable } = await fetchIssuesById(issueIds, ['created']);
    const readable = issueIds.filter((id) => issues.some((issue) => issue.id === id));
    if (readable.length === issueIds.length) throw error;
    const matches = readable.length > 0 ? await matchIssues(jql, readable) : undefined;
    return new Map(issueIds.map((id) => [id, matches?.get(id) ?? unreadable.get(id) ?? false]));
  }
}

async function searchAmong(jql: string, issueIds: string[]): Promise<string[]> {
  const ids = issueIds.map(Number);
  const condition = withoutOrderBy(jql);
  const { issues, hasMore } = await searchAllPages({
    jql: `id in (${ids.join(', ')})${condition.trim() && ` AND (${condition})`}`,
    maxResults: ids.length,
    reconcileIssues: ids,
  });
  if (hasMore && issues.length < ids.length) throw new JiraError(0, ['Its search did not come to an end.']);
  return issues.map(({ id }) => id);
}
