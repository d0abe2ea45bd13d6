import { tryPush } from '../platform/queue';
import { SECOND } from '../platform/time';
import { promiseWake } from './sql/promise-wake';
import { WAKE_HORIZON_MS } from './sql/snapshot';

/** Allows for the clocks of two invocations to differ. */
const SKEW_MS = 100;

/**
 * Queues a wake-up for `dueAt`, unless one is promised by then. `promisedAt` is the promise as last read; nothing for
 * a rerun, whose own earlier promise may never have been kept. Gives the delay in seconds when the queue refuses.
 */
export async function arrangeWake(dueAt: number, promisedAt: number | undefined): Promise<number | undefined> {
  const now = Date.now();
  if (dueAt > now + WAKE_HORIZON_MS) return undefined;
  const delaySeconds = Math.max(1, Math.ceil((dueAt - now) / SECOND));
  const at = now + delaySeconds * SECOND;
  if (promisedAt !== undefined && promisedAt > now + SKEW_MS && promisedAt <= at + SKEW_MS) return undefined;
  const won = await promiseWake(at, now + SKEW_MS, at + SKEW_MS).catch(() => true);
  if (!won && promisedAt !== undefined) return undefined;
  return (await tryPush({}, delaySeconds)) ? undefined : delaySeconds;
}
