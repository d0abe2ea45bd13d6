// Whom Jira has lately confirmed as an admin, for when its quota is spent and it can no longer be asked.
import { derivedId } from '../platform/ids';
import { withKvs, withKvsOnce } from '../platform/kvs';
import { logFault } from '../platform/log';
import { MINUTE } from '../platform/time';

export const TRUSTED_MINUTES = 15;
/** A page makes many calls, and they need not each write. */
const RENEWED_AFTER_MS = MINUTE;
const TTL = { value: 2, unit: 'HOURS' } as const;

/** An expired value can still be read, so the times decide. */
interface Verified {
  at: number;
  /** The reset until which the admin has been let in without Jira. */
  admittedUntil?: number;
}

const keyOf = (accountId: string): string => derivedId('verified-admin', accountId);

/** Never throws, since Jira's own answer is what decides this call. */
export async function noteVerdict(accountId: string, isAdmin: boolean): Promise<void> {
  const key = keyOf(accountId);
  try {
    if (!isAdmin) {
      if (await withKvs((store) => store.get(key))) await withKvs((store) => store.delete(key));
      return;
    }
    const known = await withKvsOnce((store) => store.get<Verified>(key));
    if (!known || Date.now() - known.at >= RENEWED_AFTER_MS)
      await withKvsOnce((store) => store.set<Verified>(key, { at: Date.now() }, { ttl: TTL }));
  } catch (error) {
    logFault('noting who is an admin', error);
  }
}

/** Being let in is no verification, so it never carries over into another hour. */
export async function admitUntil(accountId: string, reset: number): Promise<boolean> {
  const key = keyOf(accountId);
  const known = await withKvs((store) => store.get<Verified>(key));
  if (!known) return false;
  if ((known.admittedUntil ?? 0) > Date.now()) return true;
  if (Date.now() - known.at > TRUSTED_MINUTES * MINUTE + RENEWED_AFTER_MS) return false;
  await withKvs((store) => store.set<Verified>(key, { ...known, admittedUntil: reset }, { ttl: TTL }));
  return true;
}
