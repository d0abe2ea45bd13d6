import { createHmac } from 'node:crypto';
import { Webhook } from 'standardwebhooks';

const SVIX_NAMES = ['id', 'timestamp', 'signature'].map((part) => [`webhook-${part}`, `svix-${part}`] as const);

/** Standard Webhooks headers for one attempt, with a signature for each secret. */
export function signingHeaders(
  webhookId: string,
  body: Uint8Array,
  secrets: string[],
  now: number,
): Record<string, string> {
  const time = new Date(now);
  return {
    'webhook-id': webhookId,
    'webhook-timestamp': String(Math.floor(now / 1000)),
    'webhook-signature': secrets.map((secret) => new Webhook(secret).sign(webhookId, time, body)).join(' '),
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
