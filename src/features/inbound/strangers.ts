// Bounds the KVS reads that requests without a source's secret can cause.
import { floodGuard } from '../../api/flood-guard';
import { derivedId } from '../../platform/ids';
import { minuteMemory, secondsLeftInMinute } from '../../platform/minute-memory';
import { RateRefusal } from '../../platform/refusal';
import { listSources, readSource } from './source-store';
import { noSuchSource } from './sources';
import type { Source } from './types';

/** Each takes three of the site's 4,000 reads. Only the secret tells the sender from them, so it is then refused too. */
const STRANGERS_PER_MINUTE = 800;

const hashOf = ({ identifier }: Pick<Source, 'identifier'>): string => derivedId('source', identifier);
const currentTally = minuteMemory(() => ({ strangers: 0, hashes: new Set<string>() }));
const findUnlessFlooded = floodGuard(
  async () => (await listSources()).map(hashOf),
  'Too many requests named a source that does not exist. If this one is new, try it again.',
);

export function countStranger(source: Source): void {
  const tally = currentTally();
  tally.strangers += 1;
  tally.hashes.add(hashOf(source));
}

/** For a request that is not authenticated yet. A source that no stranger has called stays open in a flood. */
export async function getSourceUnlessFlooded(identifier: string): Promise<Source> {
  const [{ strangers, hashes }, hash] = [currentTally(), hashOf({ identifier })];
  if (strangers >= STRANGERS_PER_MINUTE && hashes.has(hash))
    throw new RateRefusal('Too many requests came without the right secret.', secondsLeftInMinute());
  const source = await findUnlessFlooded(hash, () => readSource(identifier));
  if (!source) throw noSuchSource();
  return source;
}
