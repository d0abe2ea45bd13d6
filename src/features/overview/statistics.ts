// The overview's figures. Attempts are counted into hourly tallies when someone looks, so neither an event nor an
// idle site pays for them.
import { DAY, HOUR, MINUTE, SECOND } from '../../platform/time';
import {
  boundSlice,
  deleteTallies,
  insertTallies,
  type Slice,
  selectCountedUntil,
  selectTalliedEndpointIds,
  sumTallies,
  type Tally,
} from './sql';

const KEPT_MS = 31 * DAY;
/** An attempt is logged after it ends, so the newest are left uncounted, and are summed afresh at each look. */
const SETTLING_MS = 5 * MINUTE;
const ONE_LOOK = { slices: 5, ms: 2 * SECOND };

export interface Statistics {
  /** Oldest first; an hour with no attempts is left out. */
  hours: ({ startsAt: number } & Tally)[];
  byEndpoint: Map<string, Tally>;
  /** Set when later attempts are not in the figures yet. Asking again counts on. */
  countedUntil: number | null;
}

export async function statisticsSince(since: number): Promise<Statistics> {
  const now = Date.now();
  const endpointIds = await selectTalliedEndpointIds(now - KEPT_MS);
  const from = await countOn(endpointIds, now);
  const isBehind = from < settledBy(now);
  const recent: Slice = isBehind
    ? { endpointIds, from, until: from }
    : await boundSlice({ endpointIds, from, until: now + 1 });
  const [hours, byEndpoint] = await Promise.all([
    sumTallies('hour', since, recent),
    sumTallies('endpoint', since, recent),
  ]);
  return {
    hours: [...hours]
      .map(([hour, tally]) => ({ startsAt: Number(hour), ...tally }))
      .sort((a, b) => a.startsAt - b.startsAt),
    byEndpoint,
    countedUntil: recent.until <= now ? recent.until : null,
  };
}

function settledBy(now: number): number {
  return now - SETTLING_MS - (now % SETTLING_MS);
}

/** Counts a few slices of the log, oldest first. Gives the time from which it is still uncounted. */
async function countOn(endpointIds: string[], now: number): Promise<number> {
  const oldest = now - KEPT_MS - (now % HOUR);
  const settled = settledBy(now);
  let countedUntil = await selectCountedUntil();
  if (countedUntil >= settled) return countedUntil;
  // Finding a slice's end reads the index of all the time searched, so a slice looks only twice as far as the last.
  let reach = Infinity;
  for (let done = 0; done < ONE_LOOK.slices && countedUntil < settled && Date.now() - now < ONE_LOOK.ms; done++) {
    const from = Math.max(countedUntil, oldest);
    const slice = await boundSlice({ endpointIds, from, until: Math.min(settled, from + reach) });
    reach = 2 * (slice.until - from);
    countedUntil = (await insertTallies(countedUntil, slice)) ? slice.until : await selectCountedUntil();
  }
  await deleteTallies(oldest);
  return Math.max(countedUntil, oldest);
}
