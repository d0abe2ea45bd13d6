import { InvocationError, InvocationErrorCode, Queue, RateLimitError } from '@forge/events';
import { spendCall } from './budget';
import { QUEUE_LIMITS } from './forge-limits';
import { describeError, logFault } from './log';

const QUEUE_KEY = 'hookline-events';

/** With no event, the queue event only wakes a worker, which `migrates` first if asked to. */
export type QueueBody = { event?: Record<string, unknown>; triggeredAt?: number; migrates?: true; probe?: Probe };

/** An event of the self-check's, which wakes no worker. */
export type Probe = { runId: string; kind: 'prompt' | 'delayed' | 'retried' | 'event' };

export interface PushFailure {
  /** The minute's quota is spent, which is usual in a burst. Any other failure is logged. */
  isRateLimited: boolean;
  /** In Forge's words. */
  reason: string;
}

/** Pushes an event, and gives nothing if the queue took it. When the queue did not answer, it may still arrive. */
export async function pushOrExplain(body: QueueBody, delaySeconds = 0): Promise<PushFailure | undefined> {
  try {
    spendCall();
    await new Queue({ key: QUEUE_KEY }).push({
      body,
      delayInSeconds: Math.min(Math.max(0, Math.ceil(delaySeconds)), QUEUE_LIMITS.delaySeconds),
    });
    return undefined;
  } catch (error) {
    const isRateLimited = error instanceof RateLimitError;
    if (!isRateLimited) logFault('pushing to the queue', error);
    return { isRateLimited, reason: describeError(error) };
  }
}

/** False when the queue refused the event or did not answer; in the second case it may still arrive. */
export async function tryPush(body: QueueBody, delaySeconds = 0): Promise<boolean> {
  return (await pushOrExplain(body, delaySeconds)) === undefined;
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
