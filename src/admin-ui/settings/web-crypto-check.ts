import type { CheckResult } from '../../features/self-check/check';

const SAMPLE = 'Hookline';

async function roundTrip(): Promise<string> {
  const { subtle } = crypto;
  const random = (length: number): Uint8Array<ArrayBuffer> => crypto.getRandomValues(new Uint8Array(length));
  const password = await subtle.importKey('raw', random(16), 'PBKDF2', false, ['deriveKey']);
  const derivation = { name: 'PBKDF2', hash: 'SHA-256', salt: random(16), iterations: 1000 };
  const key = await subtle.deriveKey(derivation, password, { name: 'AES-GCM', length: 256 }, false, [
    'encrypt',
    'decrypt',
  ]);
  const cipher = { name: 'AES-GCM', iv: random(12) };
  const sealed = await subtle.encrypt(cipher, key, new TextEncoder().encode(SAMPLE));
  return new TextDecoder().decode(await subtle.decrypt(cipher, key, sealed));
}

/** The one check that runs in the browser. */
export async function checkWebCrypto(): Promise<CheckResult> {
  const check = {
    name: 'This browser can encrypt',
    matters: 'Secure Notes are encrypted in the browser, and refuse to work without it.',
  };
  const read = await roundTrip().catch((error: Error) => error.message);
  return read === SAMPLE
    ? { ...check, outcome: 'passed', detail: 'A key was derived, and a text encrypted and decrypted.' }
    : { ...check, outcome: 'failed', detail: `Web Crypto gave: ${read}` };
}
