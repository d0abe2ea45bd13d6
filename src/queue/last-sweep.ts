import { withKvs } from '../platform/kvs';

/** In KVS, so that an idle sweep costs one SQL statement. */
const LAST_SWEEP_KEY = 'last-sweep';

export async function recordSweep(): Promise<void> {
  await withKvs((store) => store.set(LAST_SWEEP_KEY, Date.now()));
}

export function lastSweepAt(): Promise<number | undefined> {
  return withKvs((store) => store.get<number>(LAST_SWEEP_KEY));
}
