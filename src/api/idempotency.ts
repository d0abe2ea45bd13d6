import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { INVOCATION_LIMITS, KVS_LIMITS } from '../platform/forge-limits';
import { derivedId } from '../platform/ids';
import { isKeyConflict, withKvs } from '../platform/kvs';
import { logFault } from '../platform/log';
import { Refusal } from '../platform/refusal';
import { HOUR, SECOND, sleep } from '../platform/time';

const KEEP_HOURS = 12;
const TTL = { value: KEEP_HOURS, unit: 'HOURS' } as const;
/** Longer than a request can run. */
const CLAIM_MS = (INVOCATION_LIMITS.standardSeconds + 5) * SECOND;
const WAIT = { times: 8, ms: SECOND / 2 };
const MOST_KEY_LENGTH = 256;

export interface Answer {
  status: number;
  text: string;
}

/** With no `sealed` answer, the first request is still running. KVS can serve a value past its TTL, hence `until`. */
interface Kept {
  until: number;
  sealed?: string;
}

export function idempotencyKeyOf(headers: Headers): string | undefined {
  const key = headers.get('idempotency-key') || undefined;
  if (key && key.length > MOST_KEY_LENGTH)
    throw new Refusal('invalid', `Idempotency-Key may have at most ${MOST_KEY_LENGTH} characters.`);
  return key;
}

/**
 * Runs once for each identity and gives a repeat the first answer. Only a success is kept. An answer can hold a new
 * key or secret, so it is sealed with the identity, which includes the caller's API key and is itself never stored.
 */
export async function once(identity: unknown[], run: () => Promise<Answer>): Promise<Answer> {
  const name = derivedId('answer', ...identity);
  const cipherKey = createHash('sha256')
    .update(JSON.stringify(['seal', identity]))
    .digest();
  const sealed = await claim(name);
  if (sealed) return unseal(sealed, cipherKey);
  let answer: Answer | undefined;
  try {
    answer = await run();
    return answer;
  } finally {
    await settle(name, answer && seal(answer, cipherKey)).catch((error) => logFault('keeping an answer', error));
  }
}

/** Gives the earlier answer, or nothing when this request is the one to run. */
async function claim(name: string): Promise<string | undefined> {
  const mine = (): Kept => ({ until: Date.now() + CLAIM_MS });
  for (let looks = 0; looks < WAIT.times; looks++) {
    try {
      await withKvs((store) => store.setSecret(name, mine(), { keyPolicy: 'FAIL_IF_EXISTS', ttl: TTL }));
      return undefined;
    } catch (error) {
      if (!isKeyConflict(error)) throw error;
    }
    const kept = await withKvs((store) => store.getSecret<Kept>(name));
    if (kept && kept.until > Date.now()) {
      if (kept.sealed) return kept.sealed;
    } else {
      // Of several that find it stale, only one swaps the stale value out.
      const swapped = await withKvs((store) =>
        store.setSecret(name, mine(), { keyPolicy: 'OVERRIDE', returnValue: 'PREVIOUS', ttl: TTL }),
      );
      if (!swapped || swapped.value.until <= Date.now()) return undefined;
    }
    await sleep(WAIT.ms);
  }
  throw new Refusal('conflict', 'A request with this Idempotency-Key is still running. Try again in a minute.');
}

function settle(name: string, sealed: string | undefined): Promise<void> {
  if (!sealed || sealed.length > KVS_LIMITS.secretBytes - 100) return withKvs((store) => store.deleteSecret(name));
  const kept: Kept = { until: Date.now() + KEEP_HOURS * HOUR, sealed };
  return withKvs((store) => store.setSecret(name, kept, { ttl: TTL }));
}

const [IV_BYTES, TAG_BYTES] = [12, 16];

function seal(answer: Answer, key: Buffer): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv('aes-256-gcm', key, iv);
  return Buffer.concat([iv, cipher.update(JSON.stringify(answer)), cipher.final(), cipher.getAuthTag()]).toString(
    'base64',
  );
}

function unseal(sealed: string, key: Buffer): Answer {
  const bytes = Buffer.from(sealed, 'base64');
  const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, IV_BYTES)).setAuthTag(
    bytes.subarray(-TAG_BYTES),
  );
  return JSON.parse(
    Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]).toString(),
  );
}
