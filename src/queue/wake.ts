// Who looks for work next. `control.wake_at` holds one promise: by a running worker, or by a queued wake-up.
import { tryPush } from '../platform/queue';
import { MINUTE, SECOND } from '../platform/time';
import { ARRIVALS_COUNTED, promiseWake, type Survey, withdrawWake } from '../store/survey';
import { nextDueAt } from './lanes';

/** Arrivals in one second. Beyond this, a pass for each would use up Forge's 150 statements a second. */
const BURST_ARRIVALS = 8;
const TURN_MS = SECOND;
/** Allows for the clocks of two invocations to differ. */
const SKEW_MS = 100;
/** Shares that keep ten or so standing by, from one minute's quota to the next. */
const STANDBY = { joining: 0.04, staying: 0.96, mostSeconds: 3 };
const WATCH_MS = 20 * SECOND;
/** The five-minute sweeper comes by before anything later falls due. */
const HORIZON_MS = 7 * MINUTE;

/** In a burst one worker does the work in batches, and the others only store their event. */
export class Attendance {
  /** This worker has promised to survey again at or after this time. */
  promisedAt = 0;

  async mayWork(survey: Survey): Promise<boolean> {
    return !isBurst(survey) || this.takeTurn(survey);
  }

  /** False when another worker has promised to look within a turn. */
  async takeTurn(survey: Survey): Promise<boolean> {
    const now = Date.now();
    const isMine = survey.wakeAt === this.promisedAt;
    if (isMine && this.promisedAt > now + TURN_MS / 2) return true;
    if (!isMine && isCovered(survey, now + TURN_MS)) return false;
    const won = await promiseWake(now + TURN_MS, isMine ? this.promisedAt : now + SKEW_MS, now + TURN_MS + SKEW_MS);
    if (won) this.promisedAt = now + TURN_MS;
    return won;
  }

  /** Lets the next worker take over without waiting for this one's promise to lapse. */
  async withdraw(): Promise<void> {
    if (this.promisedAt > Date.now()) await withdrawWake(this.promisedAt);
    this.promisedAt = 0;
  }
}

function isBurst({ arrivals }: Survey): boolean {
  return arrivals.lastSecond >= BURST_ARRIVALS;
}

/**
 * A burst spends the queue's quota, so a worker that runs out of budget may be unable to wake the next, and a hanging
 * request keeps it from returning. Some of the consumers that it turned away stand by, by asking Forge for a retry.
 * Gives the seconds until this one looks again, if it is to.
 */
export function standbySeconds(survey: Survey, isRerun: boolean): number | undefined {
  const staysOn = isBurst(survey) && Math.random() < (isRerun ? STANDBY.staying : STANDBY.joining);
  return staysOn ? 1 + Math.floor(Math.random() * STANDBY.mostSeconds) : undefined;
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
  // Even work that is due gets a second's delay, so that no fault can make workers spin.
  const delaySeconds = Math.max(1, Math.ceil((dueAt - now) / SECOND));
  const at = now + delaySeconds * SECOND;
  if (!distrustPromises && isCovered(survey, at)) return undefined;
  const won = await promiseWake(at, survey.at + SKEW_MS, at + SKEW_MS);
  if (!won && !distrustPromises) return undefined;
  return (await tryPush({}, delaySeconds)) ? undefined : delaySeconds;
}
