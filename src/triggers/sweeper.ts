import { FEATURES } from '../features/background';
import { INVOCATION_LIMITS } from '../platform/forge-limits';
import { runInvocation } from '../platform/invocation';
import { logFault } from '../platform/log';
import { recordSweep } from '../queue/status';
import { Worker } from '../queue/worker';
import { migrateIfBehind } from '../store/migrations/migrate';

/** The safety net: does the work itself, since a wake-up may have been lost or the queue may be down. */
export function handler(): Promise<{ statusCode: number }> {
  return runInvocation(INVOCATION_LIMITS.longestSeconds, 'deliveries', async () => {
    await migrateIfBehind().catch((error) => logFault('migration', error));
    await new Worker(FEATURES).run({ standbyUntil: 0 });
    await recordSweep().catch((error) => logFault('recording the sweep', error));
    return { statusCode: 204 };
  });
}
