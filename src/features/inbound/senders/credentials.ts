import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { signingHeaders } from '../../../delivery/send/sign';
import { Refusal } from '../../../platform/refusal';
import { MINUTE, SECOND } from '../../../platform/time';

const TOLERANCE_MS = 5 * MINUTE;

/** A request as it arrived, and the source's secrets that are in force. */
export interface Credentials {
  headers: Headers;
  body: Uint8Array;
  secrets: string[];
}

/** Checks a Standard Webhooks signature, under either set of header names. */
export function verifyStandard({ headers, body, secrets }: Credentials): void {
  const prefix = headers.has('webhook-signature') ? 'webhook' : 'svix';
  const [id, timestamp, signatures] = ['id', 'timestamp', 'signature'].map((name) => headers.get(`${prefix}-${name}`));
  if (!id || !timestamp || !signatures)
    throw new Refusal(
      'unauthorized',
      'Send webhook-id, webhook-timestamp and webhook-signature, or the same as svix-*.',
    );
  const signedAt = recentTime(timestamp);
  const expected = signingHeaders(id, body, secrets, signedAt)['webhook-signature']?.match(/\S+/g) ?? [];
  if (!signatures.split(' ').some((given) => expected.some((own) => isSame(Buffer.from(given), Buffer.from(own)))))
    throw new Refusal('unauthorized', 'The signature does not match.');
}

/** An HMAC in hex or base64, which may follow its algorithm's name, as in `sha256=…`. */
export function verifyHmac({ headers, body, secrets }: Credentials, header: string, algorithm = 'sha256'): void {
  const given = requiredHeader(headers, header).replace(new RegExp(`^${algorithm}=`, 'i'), '');
  const signature = Buffer.from(given, /^[0-9a-f]+$/i.test(given) ? 'hex' : 'base64');
  if (!secrets.some((secret) => isSame(signature, createHmac(algorithm, secret).update(body).digest())))
    throw new Refusal('unauthorized', `The signature in ${header} does not match. The sender may have another secret.`);
}

/** The secret itself, in a header of the sender's. */
export function verifyToken({ headers, secrets }: Credentials, header: string): void {
  requireSecret(requiredHeader(headers, header), secrets, `The token in ${header}`);
}

/** The secret as a bearer token, or as the password of any user name. */
export function verifyAuthorization({ headers, secrets }: Credentials, schemes = ['bearer', 'basic']): void {
  const [, scheme = '', value = ''] = /^(\S+) +(.*)$/.exec(requiredHeader(headers, 'Authorization')) ?? [];
  if (!schemes.includes(scheme.toLowerCase()))
    throw new Refusal('unauthorized', `The Authorization header must use the scheme ${schemes.join(' or ')}.`);
  if (scheme.toLowerCase() === 'bearer') requireSecret(value, secrets, 'The bearer token');
  else
    requireSecret(
      Buffer.from(value, 'base64')
        .toString()
        .replace(/^[^:]*:/, ''),
      secrets,
      'The password',
    );
}

/** Reads a signed timestamp, and gives it in milliseconds. */
export function recentTime(timestamp: string): number {
  const time = Number(timestamp) * SECOND;
  if (!/^\d+$/.test(timestamp) || Math.abs(time - Date.now()) > TOLERANCE_MS)
    throw new Refusal('unauthorized', 'The timestamp must be in Unix seconds, within five minutes of now.');
  return time;
}

function requiredHeader(headers: Headers, name: string): string {
  const value = headers.get(name);
  if (!value)
    throw new Refusal('unauthorized', `The request has no ${name} header. Give the sender the source's secret.`);
  return value;
}

/** HTTP drops the space around a header's value. A header may reach the app as UTF-8 or as one character a byte. */
function requireSecret(given: string, secrets: string[], what: string): void {
  const readings = [Buffer.from(given.trim()), Buffer.from(given, 'latin1')];
  if (!secrets.some((secret) => readings.some((reading) => isSame(reading, Buffer.from(secret.trim())))))
    throw new Refusal('unauthorized', `${what} is not the source's secret.`);
}

/** Compares digests, so that the time tells nothing of a secret's length either. */
function isSame(a: Buffer, b: Buffer): boolean {
  const digest = (bytes: Buffer): Buffer => createHash('sha256').update(bytes).digest();
  return timingSafeEqual(digest(a), digest(b));
}
