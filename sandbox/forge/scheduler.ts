import { longTimeoutOf } from './async-events';
import { type Platform, SITE } from './platform';
import type { Runtime } from './runtime';

const FIRST_RUN_MS = 300_000;
const INTERVAL_MS = { fiveMinute: 300_000, hour: 3_600_000, day: 86_400_000, week: 604_800_000 };

/** Scheduled triggers. The first run is five minutes after the start, and a failed run is not retried. */
export class Scheduler {
  /** How many times a tick runs: none misses it, two repeat it. */
  runsOf: (moduleKey: string) => number = () => 1;

  constructor(
    private readonly platform: Platform,
    private readonly runtime: Runtime,
  ) {}

  start(): void {
    const { clock, manifest } = this.platform;
    for (const { key: moduleKey, function: functionKey, interval } of manifest.modules.scheduledTrigger ?? []) {
      const tick = (): void => {
        clock.after(INTERVAL_MS[interval], tick);
        const payload = { context: { cloudId: SITE.cloudId, moduleKey }, contextToken: 'sandbox-context-token' };
        for (let runs = this.runsOf(moduleKey); runs > 0; runs--) {
          void this.runtime.invoke({
            functionKey,
            moduleKey,
            payload,
            timeoutSeconds: longTimeoutOf(this.platform, functionKey),
          });
        }
      };
      clock.after(FIRST_RUN_MS, tick);
    }
  }
}
