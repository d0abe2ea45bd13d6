import { JIRA_SIGNATURE_HEADER } from '../endpoints/auth-input';
import { withoutHeaders } from '../endpoints/headers';
import { keysInForce } from '../endpoints/signing-secret';
import type { AccessToken } from '../endpoints/vault';
import type { RequestExtras, SentRequest } from '../model/delivery';
import type { Endpoint, EndpointOptions } from '../model/endpoint';
import { SECOND } from '../platform/time';
import { withQuery } from '../transform/request-values';
import type { NoToken } from './access-tokens';
import { type Credentials, withAuthorization } from './credentials';
import { type Exchange, exchange } from './http';
import { bodySignature, signingHeaders, withSvixHeaders } from './sign';

const HIDDEN = '[hidden]';
/** Shorter values would blank out ordinary words of a response. */
const SHORTEST_REDACTED = 6;

export interface Webhook {
  id: string;
  body: string;
  contentType: string | null;
  extras: RequestExtras | null;
  /** Failed attempts before this one. */
  retries?: number;
}

export interface Sent extends Exchange {
  /** Null when no request could be made. */
  request: SentRequest | null;
}

/** Signs anew and makes one attempt, within the endpoint's timeout. What it returns is fit to log. */
export async function sendWebhook(endpoint: Endpoint, credentials: Credentials, webhook: Webhook): Promise<Sent> {
  const { timeoutSeconds } = endpoint.options;
  const { tokens, missing } = credentials;
  if (missing) return unsent({ cause: `The secret of the ${missing} option is not stored. Save it again.` });
  if (!tokens) return signAndSend(endpoint, credentials, webhook, timeoutSeconds);

  const deadline = Date.now() + timeoutSeconds * SECOND;
  const secondsLeft = (): number => Math.max(1, Math.round((deadline - Date.now()) / SECOND));
  const sendWith = async (token: AccessToken | NoToken): Promise<Sent> =>
    'cause' in token
      ? unsent(token)
      : signAndSend(endpoint, withAuthorization(credentials, `Bearer ${token.value}`), webhook, secondsLeft());
  const token = await tokens.current(timeoutSeconds);
  const sent = await sendWith(token);
  if (sent.status !== 401 || 'cause' in token) return sent;
  const renewed = await tokens.insteadOf(token, secondsLeft());
  return renewed ? sendWith(renewed) : sent;
}

function unsent(why: NoToken): Sent {
  return { startedAt: Date.now(), durationMs: 0, status: 0, response: '', request: null, ...why };
}

async function signAndSend(
  endpoint: Endpoint,
  credentials: Credentials,
  webhook: Webhook,
  timeoutSeconds: number,
): Promise<Sent> {
  if (!credentials.signing) return unsent({ cause: 'The endpoint has no signing secret. Rotate it to get one.' });
  const now = Date.now();
  const body = Buffer.from(webhook.body);
  const secrets = keysInForce(credentials.signing, now);
  const bodySecret = credentials.bodySecret ?? credentials.signing.current;
  const signatures = bodySignatureHeaders(endpoint.options, body, bodySecret);
  const secretHeaders = lowerCased(withoutHeaders(credentials.secretHeaders, Object.keys(signatures)));
  const { method, format } = endpoint.options;
  const [url, query] = [endpoint.url, webhook.extras?.query];
  const headers = {
    'content-type': webhook.contentType ?? 'application/json',
    'user-agent': 'Hookline/1',
    ...(format === 'jira' ? jiraHeaders(webhook) : {}),
    ...lowerCased(endpoint.headers),
    ...lowerCased(webhook.extras?.headers ?? {}),
    ...signatures,
    ...signingHeaders(webhook.id, body, secrets, now),
  };
  const result = await exchange(
    { method, url, query, headers: { ...withSvixHeaders(headers), ...secretHeaders }, body: webhook.body },
    timeoutSeconds,
  );
  const hidden = Object.fromEntries(Object.keys(secretHeaders).map((name) => [name, HIDDEN]));
  return {
    ...result,
    response: redact(result.response, [...secrets, bodySecret, ...Object.values(secretHeaders)]),
    request: { method, url: withQuery(url, query), headers: { ...headers, ...hidden } },
  };
}

function bodySignatureHeaders(options: EndpointOptions, body: Uint8Array, secret: string): Record<string, string> {
  const names = [options.bodySignature?.header, options.format === 'jira' ? JIRA_SIGNATURE_HEADER : undefined];
  return Object.fromEntries(names.flatMap((name) => (name ? [[name.toLowerCase(), bodySignature(body, secret)]] : [])));
}

function jiraHeaders({ id, retries }: Webhook): Record<string, string> {
  return {
    'x-atlassian-webhook-identifier': id,
    'x-atlassian-webhook-flow': 'Primary',
    ...(retries ? { 'x-atlassian-webhook-retry': String(retries) } : {}),
  };
}

function lowerCased(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
}

/** Some receivers echo the request's headers, whole or without the scheme. */
function redact(response: string, secrets: string[]): string {
  return secrets
    .flatMap((secret) => [secret, secret.replace(/^\w+ /, '')])
    .filter((secret) => secret.length >= SHORTEST_REDACTED)
    .reduce((text, secret) => text.replaceAll(secret, HIDDEN), response);
}
