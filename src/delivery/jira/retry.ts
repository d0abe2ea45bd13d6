import { setbackOf } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { respectingRetryAfter } from '../../platform/jira-backoff';
import { UnreadableIssueError } from '../../platform/jira-search';
import { MINUTE } from '../../platform/time';
import { afterSetback, type Outcome } from '../settle/outcomes';
import type { Claimed } from '../sql/leased';

/** Jira does not say whether an issue that it cannot read will ever be readable. */
const RETRY_UNREADABLE_MS = 30 * MINUTE;

/** Gives Jira's refusal as a value. */
export function askJira<Result>(ask: () => Promise<Result>): Promise<Result | JiraError> {
  return respectingRetryAfter(ask).catch((error) => {
    if (error instanceof JiraError) return error;
    throw error;
  });
}

/** An outage is waited out for as long as it lasts. A refusal needs no second try to show that it is lasting. */
export function afterJiraError(row: Claimed, error: JiraError, doing: string): Outcome {
  const setback = setbackOf(error, row.faults, 1);
  return afterSetback(row, staysUnreadable(row, error) ? { ...setback, retryAt: null } : setback, doing);
}

/** The last try must have met the same, so that a delivery that is old for another reason is not failed at once. */
function staysUnreadable({ createdAt, reason }: Claimed, error: JiraError): boolean {
  const wasUnreadable = reason?.includes(UnreadableIssueError.WORDS) ?? false;
  return error instanceof UnreadableIssueError && wasUnreadable && Date.now() >= createdAt + RETRY_UNREADABLE_MS;
}
