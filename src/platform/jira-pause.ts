import { JiraError } from './jira';
import { HOUR, MINUTE, SECOND } from './time';

const BACKOFF_MS = { first: 15 * SECOND, most: 15 * MINUTE };
/** Jira's quota is reset on the hour. */
export const LONGEST_ASKED_MS = HOUR;

/** A fault that background work should wait out. 401 and 403 count: the app's permissions can lag an install. */
export function isWorthWaitingOut(error: unknown): error is JiraError {
  return error instanceof JiraError && (error.isPassing || error.status === 401 || error.status === 403);
}

/** When to ask Jira again, after this fault and so many before it. */
export function resumeAt({ retryAfterMs = 0 }: JiraError, earlierFaults: number): number {
  const backoff = Math.min(BACKOFF_MS.most, BACKOFF_MS.first * 2 ** earlierFaults);
  return Date.now() + Math.max(backoff, Math.min(retryAfterMs, LONGEST_ASKED_MS));
}
