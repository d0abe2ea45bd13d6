import type { AsyncEvent, InvocationError } from '@forge/events';
import { storeForgeEvent } from '../events/store-event';
import { FEATURES } from '../features/background';
import { answerProbe } from '../features/self-check/probes';
import { INVOCATION_LIMITS } from '../platform/forge-limits';
import { runInvocation } from '../platform/invocation';
import { logFault } from '../platform/log';
import { type QueueBody, retryRequest } from '../platform/queue';
import { Worker } from '../queue/worker';
import { migrateIfBehind } from '../store/migrations/migrate';

const FIRST_RETRY_SECONDS = 5;
const LONGEST_RETRY_SECONDS = 40;

/** Stores the queue event's Jira event, if it has one, and then does whatever work is due. */
export function handler({ body, retryContext }: AsyncEvent): Promise<InvocationError | undefined> {
  return runInvocation(INVOCATION_LIMITS.longestSeconds, 'deliveries', async () => {
    const { event, triggeredAt = Date.now(), migrates, probe } = body as QueueBody;
    if (probe) return answerProbe(probe, retryContext?.retryData?.askedAt);
    if (migrates) await migrateIfBehind().catch((error) => logFault('migration', error));
    const isToStore = event !== undefined && !retryContext?.retryData?.stored;
    const retries = retryContext?.retryCount ?? 0;
    try {
      if (isToStore) await storeForgeEvent(event, triggeredAt, retries);
    } catch (error) {
      logFault('storing an event', error);
      const seconds = Math.min(LONGEST_RETRY_SECONDS, FIRST_RETRY_SECONDS * 2 ** retries);
      return retryRequest(seconds * (1 + Math.random() / 2));
    }
    const worker = new Worker(FEATURES, isToStore);
    const rerun = await worker.run(retryContext && { standbyUntil: retryContext.retryData?.standbyUntil });
    return rerun && retryRequest(rerun.afterSeconds, { stored: true, standbyUntil: rerun.standbyUntil });
  });
}
