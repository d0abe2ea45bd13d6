import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { SECOND } from '../platform/time';

const PREFIX = 'whsec_';
/** The standard asks for 24 bytes or more, but Svix has issued keys of 18. */
const KEY_BYTES = { least: 16, issued: 32, most: 75 };
/** Svix's. Each adds a signature to every request. */
const MOST_RETIRING_KEYS = 10;
export const GRACE_SECONDS = { usual: 24 * 3600, most: 7 * 24 * 3600 };

export interface SigningKeys {
  current: string;
  retiring: { key: string; expiresAt: number }[];
}

export function newSecret(): string {
  return PREFIX + randomBytes(KEY_BYTES.issued).toString('base64');
}

/** The secrets that would go on working beside `next`, newest first. */
function stillRetiring(
  keys: SigningKeys | undefined,
  next: string,
  graceSeconds: number,
  now: number,
): SigningKeys['retiring'] {
  // A rotation with no grace is how a leak is stopped. Any other leaves older keys the grace that they were given.
  if (!keys || graceSeconds === 0) return [];
  return [{ key: keys.current, expiresAt: now + graceSeconds * SECOND }, ...keys.retiring].filter(
    ({ key, expiresAt }) => key !== next && expiresAt > now,
  );
}

export function rotated(keys: SigningKeys | undefined, next: string, graceSeconds: number, now: number): SigningKeys {
  return { current: next, retiring: stillRetiring(keys, next, graceSeconds, now).slice(0, MOST_RETIRING_KEYS) };
}

/** `keys` are those from before the rotation. */
export function rotationWarnings(
  keys: SigningKeys | undefined,
  { key, gracePeriodSeconds }: z.output<typeof rotationInput>,
): string[] {
  const retiring = stillRetiring(keys, key ?? '', gracePeriodSeconds ?? GRACE_SECONDS.usual, Date.now());
  if (retiring.length <= MOST_RETIRING_KEYS) return [];
  return [
    `At most ${MOST_RETIRING_KEYS} old secrets work at a time, so the oldest has stopped before the end of its grace period.`,
  ];
}

export function keysInForce(keys: SigningKeys, now: number): string[] {
  return [keys.current, ...keys.retiring.filter(({ expiresAt }) => expiresAt > now).map(({ key }) => key)];
}

const encodedPart = (secret: string): string => (secret.startsWith(PREFIX) ? secret.slice(PREFIX.length) : secret);

export function keyBytesOf(secret: string): Buffer {
  return Buffer.from(encodedPart(secret), 'base64');
}

function secretProblem(secret: string): string | undefined {
  if (/^v\d\w*,/.test(secret))
    return `"v1," belongs to a signature. Paste only the secret, which starts with ${PREFIX}.`;
  const encoded = encodedPart(secret);
  if (!encoded) return `The secret is empty: ${PREFIX} must be followed by the key in base64.`;
  if (!/^[A-Za-z0-9+/]+={0,2}$/.test(encoded) || encoded.replace(/=/g, '').length % 4 === 1)
    return `The secret must be ${PREFIX} followed by base64.`;
  const bytes = keyBytesOf(secret).length;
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
  .transform((secret) => PREFIX + keyBytesOf(secret).toString('base64'));

export const rotationInput = z.object({
  key: secretInput.nullish(),
  gracePeriodSeconds: z.int().min(0).max(GRACE_SECONDS.most).nullish(),
});
