// KVS can create a key once, but cannot write one on condition that it is unchanged.
import { millisLeft } from './budget';
import { INVOCATION_LIMITS } from './forge-limits';
import { derivedId } from './ids';
import { isKeyConflict, withKvs } from './kvs';
import { logFault } from './log';
import { Refusal, Taken } from './refusal';
import { callWithBackoff } from './throttling';
import { SECOND } from './time';

/** About ten seconds of waiting. */
const MOST_TRIES = 7;
const TTL = { value: 1, unit: 'HOURS' } as const;

/** Another change got in the way. */
export class Busy extends Refusal {
  override readonly isPassing = true;

  constructor(message = 'Another change to this is under way. Try again in a minute.') {
    super('conflict', message);
  }
}

export function retryWhileBusy<Result>(attempt: () => Promise<Result>): Promise<Result> {
  return callWithBackoff(attempt, (error) => error instanceof Busy, { mostTries: MOST_TRIES });
}

/** For work that creates or else changes what has a name. If another has just created it, a second run changes it. */
export function againIfTaken<Result>(work: () => Promise<Result>): Promise<Result> {
  return work().catch((error) => (error instanceof Taken ? work() : Promise.reject(error)));
}

/** For reading, changing and writing what has this name: work under one name runs one at a time. It must not nest. */
export async function withLock<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
  const key = derivedId('lock', name);
  await retryWhileBusy(() => acquire(key));
  try {
    return await work();
  } finally {
    await withKvs((store) => store.delete(key)).catch((error) => logFault('releasing a lock', error));
  }
}

/** The value is the time after which the holder is taken to have been killed. */
async function acquire(key: string): Promise<void> {
  const until = Date.now() + Math.min(millisLeft(), INVOCATION_LIMITS.standardSeconds * SECOND);
  try {
    await withKvs((store) => store.set(key, until, { keyPolicy: 'FAIL_IF_EXISTS', ttl: TTL }));
    return;
  } catch (error) {
    if (!isKeyConflict(error)) throw error;
  }
  const held = await withKvs((store) => store.get<number>(key));
  if (held === undefined || held > Date.now()) throw new Busy();
  // Of several that find it abandoned, only one swaps the old time out.
  const swapped = await withKvs((store) =>
    store.set(key, until, { keyPolicy: 'OVERRIDE', returnValue: 'PREVIOUS', ttl: TTL }),
  );
  if (swapped && swapped.value > Date.now()) throw new Busy();
}
