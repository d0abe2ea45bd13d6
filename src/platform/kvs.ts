import { ForgeKvsAPIError, kvs } from '@forge/kvs';
import { asForgeCall } from './faults';
import { isRateLimited } from './forge-errors';
import { measured } from './kvs-usage';
import { callWithBackoff } from './throttling';

/** Every KVS call goes through here, to be counted and to wait out throttling. */
export function withKvs<T>(call: (store: typeof kvs) => Promise<T>): Promise<T> {
  return callWithBackoff(() => asForgeCall(call(measured(kvs))), isRateLimited);
}

/** For bookkeeping that nobody should wait for. */
export function withKvsOnce<T>(call: (store: typeof kvs) => Promise<T>): Promise<T> {
  return callWithBackoff(() => asForgeCall(call(kvs)), isRateLimited, { mostTries: 1 });
}

/** True for the one caller that creates the key. */
export async function claimKey(key: string, keepHours: number): Promise<boolean> {
  try {
    await withKvs((store) =>
      store.set(key, true, { keyPolicy: 'FAIL_IF_EXISTS', ttl: { value: keepHours, unit: 'HOURS' } }),
    );
    return true;
  } catch (error) {
    if (isKeyConflict(error)) return false;
    throw error;
  }
}

/** Forge does not document this error, and reports differ on its code. */
export function isKeyConflict(error: unknown): boolean {
  if (!(error instanceof ForgeKvsAPIError)) return false;
  return error.responseDetails.status === 409 || ['KEY_CONFLICT', 'KEY_ALREADY_EXISTS'].includes(error.code);
}
