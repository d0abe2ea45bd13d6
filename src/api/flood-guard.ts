// Each look-up of a key or a source is one of the site's 4,000 KVS reads a minute, which deliveries need too.

import { minuteMemory } from '../platform/minute-memory';
import { RateRefusal } from '../platform/refusal';
import { SECOND } from '../platform/time';

const MISSES_PER_MINUTE = 300;
const RELIST_SECONDS = 10;

type GuardedFind = <Found>(hash: string, find: () => Promise<Found | undefined>) => Promise<Found | undefined>;

/** Guards look-ups of one kind. In a flood of misses, it makes only those whose hash is in a recent list of all. */
export function floodGuard(listHashes: () => Promise<string[]>, refusal: string): GuardedFind {
  const currentTally = minuteMemory<{ misses: number; listedAt: number; hashes?: Set<string> }>(() => ({
    misses: 0,
    listedAt: 0,
  }));
  return async (hash, find) => {
    const tally = currentTally();
    if (tally.misses >= MISSES_PER_MINUTE && Date.now() >= tally.listedAt + RELIST_SECONDS * SECOND) {
      tally.listedAt = Date.now();
      tally.hashes = new Set(await listHashes());
    }
    if (tally.hashes && !tally.hashes.has(hash)) throw new RateRefusal(refusal, RELIST_SECONDS);
    const found = await find();
    if (!found) tally.misses += 1;
    return found;
  };
}
