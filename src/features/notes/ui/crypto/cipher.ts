// Format 1, as docs/secure-notes.md sets it out. The ciphertext is: the format in one byte, salt, IV, AES-GCM's output.
import { type Bytes, fromBase64, toBase64 } from '../../../../ui/base64';

export const FORMAT = 1;
const LABEL = `hookline/secure-note/v${FORMAT}`;
const PBKDF2_ROUNDS = 200_000;
const SALT_BYTES = 16;
const IV_BYTES = 12;
const TAG_BYTES = 16;
const PREFIX_BYTES = 1 + SALT_BYTES + IV_BYTES;

/** What a ciphertext is bound to. */
export interface Address {
  id: string;
  recipientId: string;
}

export interface NoteCipher {
  /** Shows the back end that one has the key, without letting it decrypt. */
  verifier: string;
  encrypt(plaintext: Bytes): Promise<string>;
  decrypt(ciphertext: string): Promise<Bytes>;
}

const utf8 = (text: string): Bytes => new TextEncoder().encode(text);

export function hasWebCrypto(): boolean {
  return typeof globalThis.crypto?.subtle?.deriveBits === 'function';
}

/** The length of the base64 text that `encrypt` gives. */
export function ciphertextChars(plaintext: Bytes): number {
  return 4 * Math.ceil((PREFIX_BYTES + plaintext.length + TAG_BYTES) / 3);
}

export async function cipherFor(key: string, { id, recipientId }: Address): Promise<NoteCipher> {
  const { subtle } = crypto;
  const baseKey = await deriveBaseKey(key, recipientId);
  const hkdf = (purpose: string, salt: Bytes): HkdfParams => ({
    name: 'HKDF',
    hash: 'SHA-256',
    salt,
    info: utf8(`${LABEL}/${purpose}`),
  });
  const additionalData = utf8(JSON.stringify([LABEL, id, recipientId]));

  async function aes(direction: 'encrypt' | 'decrypt', prefix: Bytes, data: Bytes): Promise<Bytes> {
    const [salt, iv] = [prefix.subarray(1, 1 + SALT_BYTES), prefix.subarray(1 + SALT_BYTES)];
    const aesKey = await subtle.deriveKey(hkdf('encryption', salt), baseKey, { name: 'AES-GCM', length: 256 }, false, [
      direction,
    ]);
    return new Uint8Array(await subtle[direction]({ name: 'AES-GCM', iv, additionalData }, aesKey, data));
  }

  return {
    // Salted with the id, because the random salt is handed out only in return for the verifier.
    verifier: toBase64(new Uint8Array(await subtle.deriveBits(hkdf('verifier', utf8(id)), baseKey, 256))),
    async encrypt(plaintext) {
      const prefix = Uint8Array.of(FORMAT, ...crypto.getRandomValues(new Uint8Array(SALT_BYTES + IV_BYTES)));
      const body = await aes('encrypt', prefix, plaintext);
      const whole = new Uint8Array(PREFIX_BYTES + body.length);
      whole.set(prefix);
      whole.set(body, PREFIX_BYTES);
      return toBase64(whole);
    },
    async decrypt(ciphertext) {
      try {
        const whole = fromBase64(ciphertext);
        if (whole[0] !== FORMAT) throw new Error(`Its format is ${whole[0]}.`);
        return await aes('decrypt', whole.subarray(0, PREFIX_BYTES), whole.subarray(PREFIX_BYTES));
      } catch (cause) {
        throw new Error('The note was damaged or altered and cannot be decrypted. Ask its sender for a new one.', {
          cause,
        });
      }
    },
  };
}

async function deriveBaseKey(key: string, recipientId: string): Promise<CryptoKey> {
  const { subtle } = crypto;
  const password = await subtle.importKey('raw', utf8(key), 'PBKDF2', false, ['deriveBits']);
  const stretching = { name: 'PBKDF2', hash: 'SHA-256', salt: utf8(recipientId), iterations: PBKDF2_ROUNDS };
  return subtle.importKey('raw', await subtle.deriveBits(stretching, password, 256), 'HKDF', false, [
    'deriveBits',
    'deriveKey',
  ]);
}
