import { isPassing, retryTimeOf } from './faults';
import { JiraError, QuotaSpentError } from './jira';
import { withKvs } from './kvs';
import { HOUR, SECOND, sleep } from './time';

/** Jira's quota is reset on the hour. */
const LONGEST_ASKED_MS = HOUR;
const PAUSE_KEY = 'jira-pause';
/** How long into a step a fault is still waited out, and how many of one call's. The rest of the step is for storing. */
const PATIENCE = { ms: 25 * SECOND, faults: 2 };

interface Pause {
  until: number;
  status: number;
  isQuotaSpent?: boolean;
}

export type Asker = <Result>(ask: () => Promise<Result>) => Promise<Result>;

/** For background reads. A Retry-After binds every worker and job: until it ends, they get its error without asking. */
export async function respectingRetryAfter<Result>(ask: () => Promise<Result>): Promise<Result> {
  const pause = await withKvs((store) => store.get<Pause>(PAUSE_KEY));
  if (pause && pause.until > Date.now())
    throw pause.isQuotaSpent
      ? new QuotaSpentError(pause.until)
      : new JiraError(pause.status, [], pause.until - Date.now());
  try {
    return await ask();
  } catch (error) {
    throw await notePause(error);
  }
}

/** For the many calls of one step: a brief fault is waited out on the spot, so that the calls before it are not wasted. */
export function patientAsker(): Asker {
  const until = Date.now() + PATIENCE.ms;
  return async (ask) => {
    for (let faults = 0; ; faults++) {
      try {
        return await ask();
      } catch (met) {
        const error = await notePause(met);
        const retryAt = retryTimeOf(error, faults);
        if (!isPassing(error) || faults >= PATIENCE.faults || retryAt > until) throw error;
        await sleep(retryAt - Date.now());
      }
    }
  };
}

/** Gives the error to pass on. */
async function notePause(error: unknown): Promise<unknown> {
  if (!(error instanceof JiraError && isPassing(error) && error.retryAfterMs)) return error;
  const waitMs = Math.min(error.retryAfterMs, LONGEST_ASKED_MS);
  const isQuotaSpent = error instanceof QuotaSpentError;
  const until = isQuotaSpent ? error.until : Date.now() + waitMs;
  await withKvs((store) => store.set<Pause>(PAUSE_KEY, { until, status: error.status, isQuotaSpent }));
  return isQuotaSpent ? error : new JiraError(error.status, error.reasons, waitMs);
}

/** Jira asks for fewer calls, which says nothing of the item that was asked for. */
export function asksToWait(error: unknown): boolean {
  return error instanceof JiraError && (error.status === 429 || Boolean(error.retryAfterMs));
}
