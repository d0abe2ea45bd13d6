import { isPassing } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { respectingRetryAfter } from '../../platform/jira-backoff';
import { UnreadableIssueError } from '../../platform/jira-search';
import { clip } from '../../platform/text';
import { MINUTE, SECOND } from '../../platform/time';
import { deferred, endedUnsent, type Outcome } from '../settle/outcomes';
import type { Claimed } from '../sql/leased';

const WAIT_MS = { least: 5 * SECOND, doublings: 6 };
/** Jira does not say whether an issue that it cannot read will ever be readable. */
const RETRY_UNREADABLE_MS = 30 * MINUTE;

/** Gives Jira's refusal as a value. */
export function askJira<Result>(ask: () => Promise<Result>): Promise<Result | JiraError> {
  return respectingRetryAfter(ask).catch((error) => {
    if (error instanceof JiraError) return error;
    throw error;
  });
}

/** An outage is waited out for as long as it lasts, with no attempt used. Any other fault fails the delivery. */
export function afterJiraError(row: Claimed, error: JiraError, doing: string): Outcome {
  const words = clip(error.message, 500);
  if (!isPassing(error) || staysUnreadable(row, error))
    return endedUnsent(row, 'failed', `Could not ${doing}. ${words}`);
  return deferred(row, error.retryAfterMs || backoffOf(row, Date.now()), `Waiting to ${doing}. ${words}`);
}

/** The last try must have met the same, so that a delivery that is old for another reason is not failed at once. */
function staysUnreadable({ createdAt, reason }: Claimed, error: JiraError): boolean {
  const wasUnreadable = reason?.includes(UnreadableIssueError.WORDS) ?? false;
  return error instanceof UnreadableIssueError && wasUnreadable && Date.now() >= createdAt + RETRY_UNREADABLE_MS;
}

/** Grows with the delivery's age, and ends on a shared beat so that those waiting are asked about together. */
function backoffOf({ createdAt }: Claimed, now: number): number {
  const doublings = Math.floor(Math.log2(Math.max(1, (now - createdAt) / (4 * WAIT_MS.least))));
  const beat = WAIT_MS.least * 2 ** Math.min(doublings, WAIT_MS.doublings);
  return Math.ceil((now + WAIT_MS.least) / beat) * beat - now;
}
