import { timingSafeEqual } from 'node:crypto';
import { signingHeaders } from '../../delivery/sign';
import { Refusal } from '../../platform/refusal';
import { MINUTE, SECOND } from '../../platform/time';

const TOLERANCE_MS = 5 * MINUTE;

/** Checks a Standard Webhooks signature, under either set of header names, and gives the request's `webhook-id`. */
export function verifySignature(headers: Headers, body: Uint8Array, secrets: string[]): string {
  const prefix = headers.has('webhook-signature') ? 'webhook' : 'svix';
  const [id, timestamp, signatures] = ['id', 'timestamp', 'signature'].map((name) => headers.get(`${prefix}-${name}`));
  if (!id || !timestamp || !signatures)
    throw new Refusal(
      'unauthorized',
      'Send webhook-id, webhook-timestamp and webhook-signature, or the same as svix-*.',
    );
  const signedAt = Number(timestamp) * SECOND;
  if (!/^\d+$/.test(timestamp) || Math.abs(signedAt - Date.now()) > TOLERANCE_MS)
    throw new Refusal('unauthorized', 'The timestamp must be in Unix seconds, within five minutes of now.');
  const expected = signingHeaders(id, body, secrets, signedAt)['webhook-signature']?.match(/\S+/g) ?? [];
  if (!signatures.split(' ').some((given) => expected.some((own) => isSame(Buffer.from(given), Buffer.from(own)))))
    throw new Refusal('unauthorized', 'The signature does not match.');
  return id;
}

function isSame(a: Buffer, b: Buffer): boolean {
  return a.length === b.length && timingSafeEqual(a, b);
}
