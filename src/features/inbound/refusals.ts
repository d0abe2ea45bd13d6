// A source's recent refused requests. Strangers have a list of their own, so they cannot push the sender's out.
import { derivedId } from '../../platform/ids';
import { claimKey, withKvs } from '../../platform/kvs';
import { withLock } from '../../platform/lock';
import { logFault } from '../../platform/log';
import { clip } from '../../platform/text';
import { DAY, MINUTE } from '../../platform/time';
import type { Source, SourceName } from './types';

export interface RefusedRequest {
  at: number;
  reason: string;
  isAuthenticated: boolean;
}

const KEPT_DAYS = 7;
const MOST_KEPT = 10;

const keyOf = ({ id }: SourceName, isAuthenticated: boolean): string =>
  `inbound:${id}:refused:${isAuthenticated ? 'sender' : 'stranger'}`;

/** Newest first. KVS may give a value after it has expired. */
async function readList(key: string): Promise<RefusedRequest[]> {
  const list = (await withKvs((store) => store.get<RefusedRequest[]>(key))) ?? [];
  return list.filter(({ at }) => at > Date.now() - KEPT_DAYS * DAY);
}

/** Strangers get one entry a minute, whatever they send, and the sender one for each reason. */
export async function noteRefusal(source: Source, message: string, isAuthenticated: boolean): Promise<void> {
  const [key, reason, at] = [keyOf(source, isAuthenticated), clip(message, 300), Date.now()];
  try {
    const list = await readList(key);
    if (list.some((last) => last.at > at - MINUTE && (!isAuthenticated || last.reason === reason))) return;
    const addTo = (others: RefusedRequest[]): Promise<void> => {
      const longer = [{ at, reason, isAuthenticated }, ...others].slice(0, MOST_KEPT);
      return withKvs((store) => store.set(key, longer, { ttl: { value: KEPT_DAYS, unit: 'DAYS' } }));
    };
    if (!isAuthenticated) return await addTo(list);
    // Of a burst with one reason, only one request waits for the lock.
    if (await claimKey(derivedId('refusal', key, reason, Math.floor(at / MINUTE)), 1))
      await withLock(key, async () => addTo(await readList(key)));
  } catch (error) {
    // The sender still needs to hear the real reason.
    logFault('the recording of a refused request', error);
  }
}

export async function listRefusals(source: Source): Promise<RefusedRequest[]> {
  const lists = await Promise.all([readList(keyOf(source, true)), readList(keyOf(source, false))]);
  return lists.flat().sort((a, b) => b.at - a.at);
}

export async function eraseRefusals(source: SourceName): Promise<void> {
  for (const isAuthenticated of [true, false]) await withKvs((store) => store.delete(keyOf(source, isAuthenticated)));
}
