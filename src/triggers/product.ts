import type { InvocationError } from '@forge/events';
import { isUnwanted } from '../events/drop-unwanted';
import { withoutInvocationFields } from '../events/forge-events';
import { storeForgeEvent } from '../events/store-event';
import { withBudget } from '../platform/budget';
import { INVOCATION_LIMITS, QUEUE_LIMITS } from '../platform/forge-limits';
import { type JsonObject, valueAt } from '../platform/json';
import { logFault } from '../platform/log';
import { type QueueBody, retryRequest, tryPush, wakeWorker } from '../platform/queue';
import { wireBytes } from '../platform/text';

/** Forge retries a trigger four times. These are spread wide to outlast an outage, and jittered to part a crowd. */
const RETRY_SECONDS = [10, 60, 300, 600];

/** Hands a Jira event to the queue; failing that, to SQL; failing that, back to Forge. */
export function handler(forgeEvent: JsonObject): Promise<InvocationError | undefined> {
  return withBudget(INVOCATION_LIMITS.shortSeconds, async () => {
    if (await isUnwanted(forgeEvent)) return undefined;
    const body = { event: withoutInvocationFields(forgeEvent), triggeredAt: Date.now() };
    const retries = Number(valueAt(forgeEvent, 'retryContext', 'retryCount') ?? 0);
    if (fitsQueue(body) && (await tryPush(body))) return undefined;
    try {
      await storeForgeEvent(body.event, body.triggeredAt, retries);
    } catch (error) {
      logFault('storing an event that the queue refused', error);
      return retryRequest((RETRY_SECONDS[retries] ?? QUEUE_LIMITS.delaySeconds) * (1 + Math.random() / 2));
    }
    await wakeWorker();
    return undefined;
  });
}

function fitsQueue(body: QueueBody): boolean {
  try {
    return wireBytes({ body }) < QUEUE_LIMITS.longRunningEventBytes;
  } catch {
    // It is nested too deeply to be written out.
    return false;
  }
}
