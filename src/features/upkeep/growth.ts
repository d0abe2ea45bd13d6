// How fast the database fills, from the hourly measurements. Pure.
import { DAY, MINUTE } from '../../platform/time';

/** A whole week, so that a weekend counts for what it is. */
const DAYS_KEPT = 7;
const LEAST_MEASURED_MS = 30 * MINUTE;

/** What was added on one day, in the time that was measured. */
export interface DayOfGrowth {
  day: number;
  bytes: number;
  ms: number;
}

/** A time in which the database shrank is left out: old rows were removed, which hides what was added. */
export function withGrowth(days: DayOfGrowth[], bytes: number, ms: number, now: number): DayOfGrowth[] {
  const day = Math.floor(now / DAY);
  const kept = days.filter((each) => each.day >= day - DAYS_KEPT);
  if (bytes < 0) return kept;
  const today = kept.find((each) => each.day === day) ?? { day, bytes: 0, ms: 0 };
  return [...kept.filter((each) => each !== today), { day, bytes: today.bytes + bytes, ms: today.ms + ms }];
}

/** Null until there are two measurements to compare. */
export function bytesADayOf(days: DayOfGrowth[]): number | null {
  const total = (member: 'bytes' | 'ms'): number => days.reduce((sum, day) => sum + day[member], 0);
  return total('ms') < LEAST_MEASURED_MS ? null : Math.round((total('bytes') * DAY) / total('ms'));
}
