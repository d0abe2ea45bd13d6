import type { InvocationError } from '@forge/events';
import { withBudget } from '../platform/budget';
import { INVOCATION_LIMITS } from '../platform/forge-limits';
import { logFault } from '../platform/log';
import { retryRequest } from '../platform/queue';
import { migrateInConsumer } from '../store/migrate';
import { learnSite } from '../store/site';

const RETRY_SECONDS = 60;

/** Sets up on install and upgrade. The database and the app's permissions can lag, so it asks to be run again. */
export function handler(): Promise<InvocationError | undefined> {
  return withBudget(INVOCATION_LIMITS.shortSeconds, async () => {
    try {
      if (!(await migrateInConsumer())) return retryRequest(RETRY_SECONDS);
      await learnSite();
      return undefined;
    } catch (error) {
      logFault('setting up', error);
      return retryRequest(RETRY_SECONDS);
    }
  });
}
