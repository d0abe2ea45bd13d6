import { InvocationError, InvocationErrorCode, Queue } from '@forge/events';
import { spendCall } from './budget';
import { QUEUE_LIMITS } from './forge-limits';

const QUEUE_KEY = 'hookline-events';

/** With no event, the queue event only wakes a worker. */
export type QueueBody = { event?: Record<string, unknown>; triggeredAt?: number };

/** False when the queue refused the event or did not answer; in the second case it may still arrive. */
export async function tryPush(body: QueueBody, delaySeconds = 0): Promise<boolean> {
  try {
    spendCall();
    await new Queue({ key: QUEUE_KEY }).push({
      body,
      delayInSeconds: Math.min(delaySeconds, QUEUE_LIMITS.delaySeconds),
    });
    return true;
  } catch {
    return false;
  }
}

/** Call after storing work. A refused wake-up loses nothing: a watching worker or the sweeper finds the work. */
export async function wakeWorker(delaySeconds = 0): Promise<void> {
  await tryPush({}, delaySeconds);
}

/** Return this from a trigger or the consumer to have Forge run it again. */
export function retryRequest(afterSeconds: number, retryData?: Record<string, unknown>): InvocationError {
  return new InvocationError({
    retryAfter: Math.min(Math.max(1, Math.ceil(afterSeconds)), QUEUE_LIMITS.delaySeconds),
    retryReason: InvocationErrorCode.FUNCTION_RETRY_REQUEST,
    retryData,
  });
}
