// Each look-up of a key is one of the site's 4,000 KVS reads a minute, which deliveries need too. Counting wrong keys
// in storage would cost more than it saves, so each warm process counts those that it sees itself.
import { getAppContext } from '@forge/api';
import { RateRefusal } from '../platform/refusal';
import { MINUTE, SECOND } from '../platform/time';

const WRONG_KEYS_PER_MINUTE = 300;
const RELIST_SECONDS = 10;

interface Tally {
  wrong: number;
  listedAt: number;
  ids?: Set<string>;
}

/** By installation, as a process serves many sites, and for one minute. It can refuse a key, but never lets one in. */
let tallies = { minute: 0, bySite: new Map<string, Tally>() };

function currentTally(): Tally {
  const minute = Math.floor(Date.now() / MINUTE);
  if (tallies.minute !== minute) tallies = { minute, bySite: new Map() };
  const site = getAppContext().installationAri.toString();
  const tally = tallies.bySite.get(site) ?? { wrong: 0, listedAt: 0 };
  tallies.bySite.set(site, tally);
  return tally;
}

/** Looks an id up. In a flood of wrong ones, it does so only for those in a recent list of all that exist. */
export async function findUnlessFlooded<Found>(
  id: string,
  find: (id: string) => Promise<Found | undefined>,
  listIds: () => Promise<string[]>,
): Promise<Found | undefined> {
  const tally = currentTally();
  if (tally.wrong >= WRONG_KEYS_PER_MINUTE && Date.now() >= tally.listedAt + RELIST_SECONDS * SECOND) {
    tally.listedAt = Date.now();
    tally.ids = new Set(await listIds());
  }
  if (tally.ids && !tally.ids.has(id))
    throw new RateRefusal('Too many requests had a wrong API key. If this key is new, try it again.', RELIST_SECONDS);
  const found = await find(id);
  if (!found) tally.wrong += 1;
  return found;
}
