import { callsLeft } from '../../platform/budget';
import { QuotaSpentError } from '../../platform/jira';
import { withKvs } from '../../platform/kvs';
import { describeError, logFault } from '../../platform/log';
import { DAY, HOUR, SECOND, sleep } from '../../platform/time';
import { Pace } from './pace';

const KEY = 'upkeep';
/** Hourly ticks are not exactly an hour apart. */
const EARLY_MS = HOUR / 2;

/** Each chore paces its own steps, but short ones would otherwise add up to a burst. */
const CALLS_IN_A_ROW = 10;

export interface Chore {
  name: string;
  /** False has a daily chore go on in the next hour. It must be safe to repeat. */
  run(pace: Pace): Promise<unknown>;
}

export interface UpkeepRecord {
  ranAt: number;
  /** When each daily chore is next due. */
  dueAt: Record<string, number>;
  /** Of the last run. A chore that fails is tried again in the next hour. */
  faults: { chore: string; cause: string }[];
}

export function lastUpkeep(): Promise<UpkeepRecord | undefined> {
  return withKvs((store) => store.get<UpkeepRecord>(KEY));
}

/** Each daily chore has an hour of its own, so that no hour costs an idle site much. Missed ones are made up. */
export async function runChores(hourly: Chore[], daily: Chore[]): Promise<void> {
  const now = Date.now();
  const before = await lastUpkeep();
  const record: UpkeepRecord = { ranAt: now, dueAt: {}, faults: [] };
  let callsAtPause = callsLeft();
  const finishes = async ({ name, run }: Chore): Promise<boolean> => {
    if (callsAtPause - callsLeft() >= CALLS_IN_A_ROW) {
      await sleep(SECOND);
      callsAtPause = callsLeft();
    }
    try {
      return (await run(new Pace())) !== false;
    } catch (error) {
      // It is put off to the next hour, which needs nobody's attention.
      if (error instanceof QuotaSpentError) return false;
      logFault(name, error);
      record.faults.push({ chore: name, cause: describeError(error) });
      return false;
    }
  };
  for (const chore of hourly) await finishes(chore);
  for (const [index, chore] of daily.entries()) {
    const dueAt = before?.dueAt[chore.name] ?? now + (index + 1) * HOUR;
    const daysDue = Math.floor((now + EARLY_MS - dueAt) / DAY) + 1;
    record.dueAt[chore.name] = daysDue > 0 && (await finishes(chore)) ? dueAt + daysDue * DAY : dueAt;
  }
  await withKvs((store) => store.set(KEY, record));
}
