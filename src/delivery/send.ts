import { keysInForce } from '../endpoints/signing-secret';
import type { RequestExtras, SentRequest } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import type { Credentials } from './credentials';
import { type Exchange, exchange } from './http';
import { signingHeaders, withSvixHeaders } from './sign';

const HIDDEN = '[hidden]';
/** Shorter values would blank out ordinary words of a response. */
const SHORTEST_REDACTED = 6;

export interface Webhook {
  id: string;
  body: string;
  contentType: string | null;
  extras: RequestExtras | null;
}

export interface Sent extends Exchange {
  /** Null when no request could be made. */
  request: SentRequest | null;
}

/** Signs anew and makes one attempt. What it returns is fit to log. */
export async function sendWebhook(endpoint: Endpoint, credentials: Credentials, webhook: Webhook): Promise<Sent> {
  const now = Date.now();
  if (!credentials.signing) {
    return {
      startedAt: now,
      durationMs: 0,
      status: 0,
      response: '',
      request: null,
      cause: 'The endpoint has no signing secret. Rotate it to get one.',
    };
  }
  const body = Buffer.from(webhook.body);
  const secrets = keysInForce(credentials.signing, now);
  const secretHeaders = lowerCased(credentials.secretHeaders);
  const { method, timeoutSeconds } = endpoint.options;
  const url = withQuery(endpoint.url, webhook.extras?.query);
  const headers = {
    'content-type': webhook.contentType ?? 'application/json',
    'user-agent': 'Hookline/1',
    ...lowerCased({ ...endpoint.headers, ...webhook.extras?.headers }),
    ...signingHeaders(webhook.id, body, secrets, now),
  };
  const result = await exchange(
    { method, url, headers: { ...withSvixHeaders(headers), ...secretHeaders }, body },
    timeoutSeconds,
  );
  const hidden = Object.fromEntries(Object.keys(secretHeaders).map((name) => [name, HIDDEN]));
  return {
    ...result,
    response: redact(result.response, [...secrets, ...Object.values(secretHeaders)]),
    request: { method, url, headers: { ...headers, ...hidden } },
  };
}

function lowerCased(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}

function withQuery(url: string, query: Record<string, string> | undefined): string {
  if (!query) return url;
  const target = new URL(url);
  for (const [name, value] of Object.entries(query)) target.searchParams.set(name, value);
  return target.href;
}

/** Some receivers echo the request's headers, whole or without the scheme. */
function redact(response: string, secrets: string[]): string {
  return secrets
    .flatMap((secret) => [secret, secret.replace(/^\w+ /, '')])
    .filter((secret) => secret.length >= SHORTEST_REDACTED)
    .reduce((text, secret) => text.replaceAll(secret, HIDDEN), response);
}
