import type { Feature } from '../../model/feature';
import { DAY } from '../../platform/time';
import type { LogRange } from '../../store/log/trim-log';
import { trimLog } from '../../store/log/trim-oldest';
import { getSettings } from '../../store/settings';
import type { Chore } from './chores';
import type { Pace } from './pace';

/** An old event that fails only now, as after a long pause, stays this long to be seen and replayed. */
const FAILURE_GRACE_MS = 7 * DAY;

async function retainedSince(): Promise<number> {
  return Date.now() - (await getSettings()).retentionDays * DAY;
}

async function expire(state: LogRange['state'], pace: Pace): Promise<boolean> {
  const until = await retainedSince();
  const keepFailuresAfter = Math.max(until, Date.now() - FAILURE_GRACE_MS);
  return (await trimLog({ state, until, keepFailuresAfter }, pace)).isDone;
}

export function retentionChores(features: Feature[]): Chore[] {
  const purges = features.flatMap(({ purge }) => purge ?? []);
  return [
    { name: 'retention of the log', run: (pace) => expire('routed', pace) },
    { name: 'retention of unprocessable events', run: (pace) => expire('unprocessable', pace) },
    ...purges.map((purge, index) => ({
      name: `retention of other records (part ${index + 1})`,
      async run(pace: Pace): Promise<boolean> {
        const before = await retainedSince();
        return pace.repeat(() => purge(before));
      },
    })),
  ];
}
