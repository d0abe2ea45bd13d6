import { createHmac, sign } from 'node:crypto';
import { isPrivateKey, signingKeyOf } from '../../endpoints/key-pair';
import { keyBytesOf } from '../../endpoints/signing-secret';

const SVIX_NAMES = ['id', 'timestamp', 'signature'].map((part) => [`webhook-${part}`, `svix-${part}`] as const);

/**
 * Standard Webhooks headers for one attempt, with a signature for each secret. The standard's library hashes in
 * JavaScript, which is many times slower, and makes no Ed25519 signature. The tests verify with it.
 */
export function signingHeaders(
  webhookId: string,
  body: string | Uint8Array,
  secrets: string[],
  now: number,
): Record<string, string> {
  const timestamp = String(Math.floor(now / 1000));
  const prefix = `${webhookId}.${timestamp}.`;
  const signatureBy = (secret: string): string =>
    isPrivateKey(secret)
      ? `v1a,${sign(null, Buffer.concat([Buffer.from(prefix), Buffer.from(body)]), signingKeyOf(secret)).toString('base64')}`
      : `v1,${createHmac('sha256', keyBytesOf(secret)).update(prefix).update(body).digest('base64')}`;
  return {
    'webhook-id': webhookId,
    'webhook-timestamp': timestamp,
    'webhook-signature': secrets.map(signatureBy).join(' '),
  };
}

/** Adds each signing header again under Svix's name. */
export function withSvixHeaders(headers: Record<string, string>): Record<string, string> {
  const all = Object.assign({}, headers);
  for (const [name, svixName] of SVIX_NAMES) if (name in headers) all[svixName] = headers[name] as string;
  return all;
}

/** As Jira and GitHub sign: over the body alone, keyed with the secret's text. */
export function bodySignature(body: string, secret: string): string {
  return `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
}
