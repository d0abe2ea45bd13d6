import { Cron } from 'croner';
import { SECOND } from '../../platform/time';
import type { ScheduleSettings } from './types';

export type Timing = Pick<ScheduleSettings, 'cron' | 'timeZone'>;

/** After an outage this many overdue occurrences are made up for: more would only repeat the same issues. */
export const MOST_OVERDUE = 10;

/** With `no-wildcard`, a named time of day occurs once even on a day when the clocks skip or repeat it. */
function cronOf({ cron, timeZone }: Timing): Cron {
  return new Cron(cron, { timezone: timeZone, mode: '5-part', fixedTimeRule: 'no-wildcard' });
}

/** Throws for an expression that cannot be read. */
export function occurrencesAfter(timing: Timing, after: number, count: number): number[] {
  return cronOf(timing)
    .nextRuns(count, new Date(after))
    .map((date) => date.getTime());
}

export function nextOccurrence(timing: Timing, after: number): number | null {
  return occurrencesAfter(timing, after, 1)[0] ?? null;
}

/** The oldest occurrence from `dueAt` on that is still to be made up for. */
export function oldestWorthRunning(timing: Timing, dueAt: number, now: number): number {
  const latest = cronOf(timing).previousRuns(MOST_OVERDUE, new Date(now + SECOND));
  return Math.max(dueAt, latest.at(-1)?.getTime() ?? dueAt);
}
