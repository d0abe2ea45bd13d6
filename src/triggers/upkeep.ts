import { reviewOptIn } from '../events/opt-in';
import { FEATURES } from '../features/background';
import { keepCatchingUp } from '../features/catch-up/jobs';
import { replanDaily } from '../features/endpoints/replan';
import { type Chore, runChores } from '../features/upkeep/chores';
import { advanceCycle } from '../features/upkeep/personal-data/cycle';
import { retentionChores } from '../features/upkeep/retention';
import { checkSql } from '../features/upkeep/sql-check';
import { guardStorage } from '../features/upkeep/storage-guard';
import { INVOCATION_LIMITS } from '../platform/forge-limits';
import { runInvocation } from '../platform/invocation';
import { claimKey } from '../platform/kvs';
import { logFault } from '../platform/log';
import { HOUR } from '../platform/time';
import { learnSite } from '../store/site';

const HOURLY: Chore[] = [
  { name: 'catching up', run: keepCatchingUp },
  { name: 'the SQL check', run: checkSql },
  { name: 'the storage guard', run: guardStorage },
  { name: 'personal data reporting', run: (pace) => advanceCycle(FEATURES, pace) },
  { name: 'checking who asks for the events of issue properties', run: reviewOptIn },
];
const DAILY: Chore[] = [
  { name: "learning the site's address", run: learnSite },
  ...retentionChores(FEATURES),
  { name: 'checking the JQL filters', run: replanDaily },
];

/** Forge sometimes runs a tick twice; only the first in an hour does the work. */
export function handler(): Promise<{ statusCode: number }> {
  return runInvocation(INVOCATION_LIMITS.longestSeconds, 'upkeep', async () => {
    try {
      if (await claimKey(`upkeep:${Math.floor(Date.now() / HOUR)}`, 2)) await runChores(HOURLY, DAILY);
    } catch (error) {
      logFault('upkeep', error);
    }
    return { statusCode: 204 };
  });
}
