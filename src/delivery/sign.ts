import { createHmac, sign } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { isPrivateKey, signingKeyOf } from '../endpoints/key-pair';

const SVIX_NAMES = ['id', 'timestamp', 'signature'].map((part) => [`webhook-${part}`, `svix-${part}`] as const);

/** Standard Webhooks headers for one attempt, with a signature for each secret. */
export function signingHeaders(
  webhookId: string,
  body: Uint8Array,
  secrets: string[],
  now: number,
): Record<string, string> {
  const timestamp = String(Math.floor(now / 1000));
  const signatureBy = (secret: string): string => {
    if (!isPrivateKey(secret)) return new Webhook(secret).sign(webhookId, new Date(now), body);
    // The library does not make this scheme of the standard's.
    const content = Buffer.concat([Buffer.from(`${webhookId}.${timestamp}.`), body]);
    return `v1a,${sign(null, content, signingKeyOf(secret)).toString('base64')}`;
  };
  return {
    'webhook-id': webhookId,
    'webhook-timestamp': timestamp,
    'webhook-signature': secrets.map(signatureBy).join(' '),
  };
}

/** Adds each signing header again under Svix's name. */
export function withSvixHeaders(headers: Record<string, string>): Record<string, string> {
  const all = { ...headers };
  for (const [name, svixName] of SVIX_NAMES) if (name in headers) all[svixName] = headers[name] as string;
  return all;
}

/** As Jira and GitHub sign: over the body alone, keyed with the secret's text. */
export function bodySignature(body: Uint8Array, secret: string): string {
  return `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
}
