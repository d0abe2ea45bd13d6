// Ed25519 keys as Svix writes them: a private key is the seed followed by the public key.
import { createPrivateKey, createPublicKey, type KeyObject, randomBytes } from 'node:crypto';

const PRIVATE_PREFIX = 'whsk_';
const PUBLIC_PREFIX = 'whpk_';
const HALF_BYTES = 32;
/** What PKCS #8 puts before an Ed25519 seed (RFC 8410). */
const PKCS8_HEAD = Buffer.from('302e020100300506032b657004220420', 'hex');

export const isPrivateKey = (secret: string): boolean => secret.startsWith(PRIVATE_PREFIX);

const bytesOf = (key: string): Buffer => Buffer.from(key.slice(PRIVATE_PREFIX.length), 'base64');

function fromSeed(seed: Buffer): string {
  const key = createPrivateKey({ key: Buffer.concat([PKCS8_HEAD, seed]), format: 'der', type: 'pkcs8' });
  const publicBytes = createPublicKey(key).export({ format: 'der', type: 'spki' }).subarray(-HALF_BYTES);
  return PRIVATE_PREFIX + Buffer.concat([seed, publicBytes]).toString('base64');
}

export function newPrivateKey(): string {
  return fromSeed(randomBytes(HALF_BYTES));
}

/** Some libraries write the seed alone. */
export function wholePrivateKey(key: string): string {
  return fromSeed(bytesOf(key).subarray(0, HALF_BYTES));
}

/** What a receiver verifies with. A private key is never shown. */
export function verifyingKeyOf(secret: string): string {
  return isPrivateKey(secret) ? PUBLIC_PREFIX + bytesOf(secret).subarray(HALF_BYTES).toString('base64') : secret;
}

/** As a JWK, which is read many times faster than PKCS #8. */
export function signingKeyOf(key: string): KeyObject {
  const bytes = bytesOf(key);
  const [d, x] = [bytes.toString('base64url', 0, HALF_BYTES), bytes.toString('base64url', HALF_BYTES)];
  return createPrivateKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', d, x } });
}

export const looksLikeKeyPair = (key: string): boolean => isPrivateKey(key) || key.startsWith(PUBLIC_PREFIX);

export function privateKeyProblem(key: string): string | undefined {
  if (!isPrivateKey(key)) return `This is a public key. Give the private one, which starts with ${PRIVATE_PREFIX}.`;
  const bytes = bytesOf(key);
  if (!/^\w{5}[A-Za-z0-9+/]+={0,2}$/.test(key) || ![HALF_BYTES, 2 * HALF_BYTES].includes(bytes.length))
    return `A private key is ${PRIVATE_PREFIX} followed by 32 or 64 bytes in base64.`;
  if (bytes.length > HALF_BYTES && !bytes.equals(bytesOf(wholePrivateKey(key))))
    return 'The second half of this key, which is the public key, does not belong to the first.';
  return undefined;
}
