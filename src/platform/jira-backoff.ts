import { isPassing } from './faults';
import { JiraError } from './jira';
import { withKvs } from './kvs';
import { HOUR, MINUTE, SECOND } from './time';

const BACKOFF_MS = { first: 15 * SECOND, most: 15 * MINUTE };
/** Jira's quota is reset on the hour. */
const LONGEST_ASKED_MS = HOUR;
const PAUSE_KEY = 'jira-pause';

interface Pause {
  until: number;
  status: number;
}

/** For background reads. A Retry-After binds every worker and job: until it ends, they get its error without asking. */
export async function respectingRetryAfter<Result>(ask: () => Promise<Result>): Promise<Result> {
  const pause = await withKvs((store) => store.get<Pause>(PAUSE_KEY));
  if (pause && pause.until > Date.now()) throw new JiraError(pause.status, [], pause.until - Date.now());
  try {
    return await ask();
  } catch (error) {
    if (!(error instanceof JiraError && isPassing(error) && error.retryAfterMs)) throw error;
    const waitMs = Math.min(error.retryAfterMs, LONGEST_ASKED_MS);
    await withKvs((store) => store.set<Pause>(PAUSE_KEY, { until: Date.now() + waitMs, status: error.status }));
    throw new JiraError(error.status, error.reasons, waitMs);
  }
}

/** A fault that background work should wait out. 401 and 403 count: the app's permissions can lag an install. */
export function isRetryable(error: unknown): error is JiraError {
  return error instanceof JiraError && (isPassing(error) || error.status === 401 || error.status === 403);
}

/** When to ask Jira again, after this fault and so many before it. */
export function resumeAt({ retryAfterMs = 0 }: JiraError, earlierFaults: number): number {
  const backoff = Math.min(BACKOFF_MS.most, BACKOFF_MS.first * 2 ** earlierFaults);
  return Date.now() + Math.max(backoff, Math.min(retryAfterMs, LONGEST_ASKED_MS));
}
