// A note's ciphertext, as base64 text cut into KVS secrets. Secrets cannot be listed, so the note's row counts them.

import { isKeyConflict, withKvs } from '../../platform/kvs';
import { logFault } from '../../platform/log';
import { DAY } from '../../platform/time';
import { LIFETIME_MS, type Note } from './types';

/** Expiry does not rely on this. It removes a part whose write arrived only after the note was erased. */
const TTL = { value: LIFETIME_MS['10d'] / DAY + 1, unit: 'DAYS' } as const;

type Stored = Pick<Note, 'id' | 'parts'>;

const keyOf = (id: string, index: number): string => `note:${id}:${index}`;
const keysOf = ({ id, parts }: Stored): string[] => Array.from({ length: parts }, (_, index) => keyOf(id, index));

/** The first write stands, so an upload can be repeated but a sent note cannot be altered. */
export async function storePart(id: string, index: number, data: string): Promise<void> {
  try {
    await withKvs((store) => store.setSecret(keyOf(id, index), data, { keyPolicy: 'FAIL_IF_EXISTS', ttl: TTL }));
  } catch (error) {
    if (!isKeyConflict(error)) throw error;
  }
}

/** Nothing if a part is missing. */
export async function readCiphertext(note: Stored): Promise<string | undefined> {
  let whole = '';
  for (const key of keysOf(note)) {
    const part = await withKvs((store) => store.getSecret<string>(key));
    if (part === undefined) return undefined;
    whole += part;
  }
  return whole;
}

export async function eraseCiphertext(note: Stored): Promise<void> {
  for (const key of keysOf(note)) await withKvs((store) => store.deleteSecret(key));
}

/** For a resolver that has just ended the note. A fault is only logged, since the note's maintenance erases it again. */
export function eraseAtOnce(note: Stored): Promise<void> {
  return eraseCiphertext(note).catch((error) => logFault('erasing a note', error));
}
