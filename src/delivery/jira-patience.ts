import { JiraError } from '../platform/jira';
import { LONGEST_ASKED_MS } from '../platform/jira-pause';
import { withKvs } from '../platform/kvs';
import { clip } from '../platform/text';
import { SECOND } from '../platform/time';
import type { Claimed } from '../store/claim';
import { deferred, endedUnsent, type Outcome } from './outcomes';

const PAUSE_KEY = 'jira-pause';
const WAIT_MS = { least: 5 * SECOND, doublings: 6 };

interface Pause {
  until: number;
  status: number;
}

/** Gives Jira's refusal as a value. A Retry-After binds every worker, so that new events do not ask before it ends. */
export async function askJira<Result>(ask: () => Promise<Result>): Promise<Result | JiraError> {
  const pause = await withKvs((store) => store.get<Pause>(PAUSE_KEY));
  if (pause && pause.until > Date.now()) return new JiraError(pause.status, [], pause.until - Date.now());
  try {
    return await ask();
  } catch (error) {
    if (!(error instanceof JiraError)) throw error;
    if (!error.isPassing || !error.retryAfterMs) return error;
    const waitMs = Math.min(error.retryAfterMs, LONGEST_ASKED_MS);
    await withKvs((store) => store.set<Pause>(PAUSE_KEY, { until: Date.now() + waitMs, status: error.status }));
    return new JiraError(error.status, error.reasons, waitMs);
  }
}

/** A passing fault is waited out for as long as it lasts, with no attempt used. Any other fails the delivery. */
export function afterJiraError(row: Claimed, error: JiraError, doing: string): Outcome {
  const words = clip(error.message, 500);
  if (!error.isPassing) return endedUnsent(row, 'failed', `Could not ${doing}. ${words}`);
  return deferred(row, error.retryAfterMs || waitFor(row, Date.now()), `Waiting to ${doing}. ${words}`);
}

/** Grows with the delivery's age, and ends on a shared beat so that those waiting are asked about together. */
function waitFor({ createdAt }: Claimed, now: number): number {
  const doublings = Math.floor(Math.log2(Math.max(1, (now - createdAt) / (4 * WAIT_MS.least))));
  const beat = WAIT_MS.least * 2 ** Math.min(doublings, WAIT_MS.doublings);
  return Math.ceil((now + WAIT_MS.least) / beat) * beat - now;
}
