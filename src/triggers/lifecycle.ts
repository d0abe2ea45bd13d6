import type { InvocationError } from '@forge/events';
import { reviewOptIn } from '../events/opt-in';
import { INVOCATION_LIMITS } from '../platform/forge-limits';
import { runInvocation } from '../platform/invocation';
import { type JsonObject, valueAt } from '../platform/json';
import { logFault } from '../platform/log';
import { retryRequest } from '../platform/queue';
import { logStart } from '../store/log/log-start';
import { migrateInConsumer } from '../store/migrations/migrate';
import { learnSite } from '../store/site';

/** Doubled for each of Forge's four retries, which then outlast an install whose every statement is slow. */
const FIRST_RETRY_SECONDS = 60;

/** Sets up on install and upgrade. The database and the app's permissions can lag, so it asks to be run again. */
export function handler(event: JsonObject): Promise<InvocationError | undefined> {
  const retrySeconds = FIRST_RETRY_SECONDS * 2 ** Number(valueAt(event, 'retryContext', 'retryCount') ?? 0);
  return runInvocation(INVOCATION_LIMITS.shortSeconds, 'upkeep', async () => {
    try {
      if (!(await migrateInConsumer())) return retryRequest(retrySeconds);
      await logStart();
      await learnSite();
      // After an upgrade the earlier version may still be saving an endpoint, so that is left to the hourly upkeep.
      if (event.eventType === 'avi:forge:installed:app') await reviewOptIn();
      return undefined;
    } catch (error) {
      logFault('setting up', error);
      return retryRequest(retrySeconds);
    }
  });
}
