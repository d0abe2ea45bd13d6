import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { SECOND } from '../platform/time';

const PREFIX = 'whsec_';
/** The standard asks for 24 bytes or more, but Svix has issued keys of 18. */
const KEY_BYTES = { least: 16, issued: 32, most: 75 };
const MOST_RETIRING_KEYS = 9;
export const GRACE_SECONDS = { usual: 24 * 3600, most: 7 * 24 * 3600 };

export interface SigningKeys {
  current: string;
  retiring: { key: string; expiresAt: number }[];
}

export function newSecret(): string {
  return PREFIX + randomBytes(KEY_BYTES.issued).toString('base64');
}

export function rotated(keys: SigningKeys | undefined, next: string, graceSeconds: number, now: number): SigningKeys {
  if (!keys) return { current: next, retiring: [] };
  if (keys.current === next) return keys;
  // No older key outlives the grace asked for now: a rotation with none is how a leak is stopped.
  const graceEnds = now + graceSeconds * SECOND;
  const retiring = [{ key: keys.current, expiresAt: graceEnds }, ...keys.retiring]
    .map(({ key, expiresAt }) => ({ key, expiresAt: Math.min(expiresAt, graceEnds) }))
    .filter(({ key, expiresAt }) => key !== next && expiresAt > now);
  return { current: next, retiring: retiring.slice(0, MOST_RETIRING_KEYS) };
}

export function keysInForce(keys: SigningKeys, now: number): string[] {
  return [keys.current, ...keys.retiring.filter(({ expiresAt }) => expiresAt > now).map(({ key }) => key)];
}

const encodedPart = (secret: string): string => (secret.startsWith(PREFIX) ? secret.slice(PREFIX.length) : secret);

function secretProblem(secret: string): string | undefined {
  if (/^v\d\w*,/.test(secret))
    return `"v1," belongs to a signature. Paste only the secret, which starts with ${PREFIX}.`;
  const encoded = encodedPart(secret);
  if (!encoded) return `The secret is empty: ${PREFIX} must be followed by the key in base64.`;
  if (!/^[A-Za-z0-9+/]+={0,2}$/.test(encoded) || encoded.replace(/=/g, '').length % 4 === 1)
    return `The secret must be ${PREFIX} followed by base64.`;
  const bytes = Buffer.from(encoded, 'base64').length;
  if (bytes < KEY_BYTES.least || bytes > KEY_BYTES.most)
    return `The secret's key has ${bytes} bytes; it needs ${KEY_BYTES.least} to ${KEY_BYTES.most}.`;
  return undefined;
}

/** Gives the secret prefixed and padded, which every verifier accepts. */
export const secretInput = z
  .string()
  .trim()
  .superRefine((secret, context) => {
    const message = secretProblem(secret);
    if (message) context.addIssue({ code: 'custom', message });
  })
  .transform((secret) => PREFIX + Buffer.from(encodedPart(secret), 'base64').toString('base64'));

export const rotationInput = z.object({
  key: secretInput.nullish(),
  gracePeriodSeconds: z.int().min(0).max(GRACE_SECONDS.most).nullish(),
});
