// Goes through every issue that matches a condition, a page at a time, over as many invocations as it takes.
import { JiraError } from './jira';
import { type JiraIssue, searchIssues } from './jira-search';
import { textAt } from './json';
import { MINUTE } from './time';

/** How long after a change Jira's search is taken to show it. Jira says "a few seconds to minutes". */
export const SEARCH_LAG_MS = 5 * MINUTE;

/** Empty for the first page. */
export interface ScanCursor {
  token?: string;
  /** Where the search that the token belongs to began. */
  createdFrom?: number;
  lastCreated?: number;
}

interface Scan {
  /** JQL with no ORDER BY. */
  condition: string;
  /** They must include `created`. */
  fields: string[];
  expand?: 'changelog';
  maxResults: number;
}

/**
 * JQL reads a bare number as epoch milliseconds, which no time zone or change of the clocks touches. Its times are by
 * the minute, so the bound is rounded outwards, and the caller drops what is outside.
 */
export function jqlTimeBound(field: 'created' | 'updated', operator: '>=' | '<=', time: number): string {
  return `${field} ${operator} ${(operator === '>=' ? Math.floor : Math.ceil)(time / MINUTE) * MINUTE}`;
}

const createdAt = ({ fields }: JiraIssue): number => Date.parse(textAt(fields, 'created') ?? '') || 0;

/** In order of creation, which no edit changes, so that no issue slips behind the cursor. The last page has no `next`. */
export async function scanIssues(scan: Scan, cursor: ScanCursor): Promise<{ issues: JiraIssue[]; next?: ScanCursor }> {
  const { condition, ...search } = scan;
  const { token, createdFrom = 0, lastCreated } = cursor;
  const bound = createdFrom ? ` AND ${jqlTimeBound('created', '>=', createdFrom)}` : '';
  try {
    const jql = `(${condition})${bound} ORDER BY created ASC`;
    const { issues, nextPageToken } = await searchIssues({ ...search, jql, nextPageToken: token });
    const last = Math.max(lastCreated ?? createdFrom, ...issues.map(createdAt));
    return {
      issues: issues.filter((issue) => createdAt(issue) >= createdFrom),
      next: nextPageToken ? { token: nextPageToken, createdFrom, lastCreated: last } : undefined,
    };
  } catch (error) {
    // A token can expire.
    if (token && error instanceof JiraError && error.status === 400)
      return scanIssues(scan, { createdFrom: lastCreated });
    throw error;
  }
}
