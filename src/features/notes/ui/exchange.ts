// The browser's side of sending and opening. Only ciphertext and the verifier are handed to `call`.
import type { Lifetime, NOTE_LIMITS } from '../types';
import type { NoteView } from '../views';
import type { call as callResolver } from './call';
import { cipherFor, ciphertextChars, FORMAT } from './crypto/cipher';
import { type Content, packContent, unpackContent } from './crypto/content';
import { inGroups, newKey, parseKey } from './crypto/key';

/** Passed in, so that this module loads without the bridge. */
type Call = typeof callResolver;

const PART_CHARS: (typeof NOTE_LIMITS)['partChars'] = 120_000;
const MOST_TRIES = 3;

export interface Outgoing {
  recipientId: string;
  title?: string;
  lifetime: Lifetime;
  content: Content;
}

export interface Sent {
  note: NoteView;
  key: string;
}

export async function encryptAndSend(call: Call, { recipientId, title, lifetime, content }: Outgoing): Promise<Sent> {
  const plaintext = packContent(content);
  const parts = Math.ceil(ciphertextChars(plaintext) / PART_CHARS);
  const { id } = await despiteFaults(() => call('startNote', { recipientId, title, format: FORMAT, parts }));
  const key = newKey();
  const { verifier, encrypt } = await cipherFor(key, { id, recipientId });
  const ciphertext = await encrypt(plaintext);
  for (let index = 0; index < parts; index++) {
    const data = ciphertext.slice(index * PART_CHARS, (index + 1) * PART_CHARS);
    await despiteFaults(() => call('uploadNotePart', { id, index, data }));
  }
  return { note: await despiteFaults(() => call('sendNote', { id, verifier, lifetime })), key: inGroups(key) };
}

/** Never repeated by itself: a second call could cost a second try. */
export async function openAndDecrypt(call: Call, note: NoteView, typedKey: string): Promise<Content> {
  if (note.format !== FORMAT) throw new Error('This note was written by a newer version. Reload the page.');
  const key = parseKey(typedKey);
  if (!key) throw new Error('A key has 32 letters and digits, in 8 groups of 4. Check that you copied all of it.');
  const { verifier, decrypt } = await cipherFor(key, note);
  const { ciphertext } = await call('openNote', { id: note.id, verifier });
  return unpackContent(await decrypt(ciphertext));
}

/** Without this, a lost answer to the last call would leave a note sent whose key nobody saw. */
async function despiteFaults<T>(attempt: () => Promise<T>): Promise<T> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      const { kind = 'fault' } = error as { kind?: string };
      if (kind !== 'fault' || tries === MOST_TRIES) throw error;
    }
  }
}
