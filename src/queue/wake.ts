// Who looks for work next. `control.wake_at` holds one promise: by a running worker, or by a queued wake-up.
import { tryPush } from '../platform/queue';
import { MINUTE, SECOND } from '../platform/time';
import { ARRIVALS_COUNTED, promiseWake, type Survey } from '../store/survey';
import { nextDueAt } from './lanes';

/** Arrivals in one second. Beyond this, a pass for each would use up Forge's 150 statements a second. */
const BURST_ARRIVALS = 8;
const TURN_MS = SECOND;
/** Allows for the clocks of two invocations to differ. */
const SKEW_MS = 100;
const WATCH_MS = 20 * SECOND;
/** The five-minute sweeper comes by before anything later falls due. */
const HORIZON_MS = 7 * MINUTE;

/** Work that is merely due gets a second's delay, so that no fault can make workers spin. */
export const AT_ONCE = 0;

/** In a burst one worker does the work in batches, and the others only store their event. */
export class Attendance {
  /** This worker has promised to survey again at or after this time. */
  promisedAt = 0;

  async mayWork(survey: Survey): Promise<boolean> {
    if (survey.arrivals.lastSecond < BURST_ARRIVALS) return true;
    const now = Date.now();
    const isMine = survey.wakeAt === this.promisedAt;
    if (isMine && this.promisedAt > now + TURN_MS / 2) return true;
    if (!isMine && isCovered(survey, now + TURN_MS)) return false;
    const won = await promiseWake(now + TURN_MS, isMine ? this.promisedAt : now + SKEW_MS, now + TURN_MS + SKEW_MS);
    if (won) this.promisedAt = now + TURN_MS;
    return won;
  }
}

function isCovered({ wakeAt, at }: Survey, neededAt: number): boolean {
  return wakeAt > at + SKEW_MS && wakeAt <= neededAt + SKEW_MS;
}

/**
 * When a worker is needed again. While the queue's quota may be spent, events can be stored
 * with no wake-up, so one comes back to look even if nothing is due.
 */
export function nextVisitAt(survey: Survey): number {
  return Math.min(nextDueAt(survey), survey.arrivals.lastMinute >= ARRIVALS_COUNTED ? survey.at + WATCH_MS : Infinity);
}

/**
 * Sees to it that a worker runs at `dueAt`. Gives the delay in seconds when the queue refuses, for the caller to ask
 * Forge for a retry instead. `distrustPromises` is for a rerun, whose own earlier promise may never have been kept.
 */
export async function arrangeWake(
  survey: Survey,
  dueAt: number,
  distrustPromises: boolean,
): Promise<number | undefined> {
  const now = Date.now();
  if (dueAt > now + HORIZON_MS) return undefined;
  const delaySeconds = dueAt === AT_ONCE ? 0 : Math.max(1, Math.ceil((dueAt - now) / SECOND));
  const at = now + delaySeconds * SECOND;
  if (!distrustPromises && isCovered(survey, at)) return undefined;
  const won = await promiseWake(at, survey.at + SKEW_MS, at + SKEW_MS);
  if (!won && !distrustPromises) return undefined;
  return (await tryPush({}, delaySeconds)) ? undefined : delaySeconds;
}
