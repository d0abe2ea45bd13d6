import { JIRA_SIGNATURE_HEADER } from '../../endpoints/auth-input';
import { withoutHeaders } from '../../endpoints/headers';
import { isPrivateKey } from '../../endpoints/key-pair';
import { NEEDS_OWN_SECRET } from '../../endpoints/signing-key';
import { keysInForce } from '../../endpoints/signing-secret';
import { fillsVariables, fillsVariablesInPath, fillUrl, urlValuesIn } from '../../endpoints/url-variables';
import type { AccessToken } from '../../endpoints/vault';
import type { RequestExtras, SentRequest } from '../../model/delivery';
import type { Endpoint, EndpointOptions } from '../../model/endpoint';
import { JIRA_APP_ID } from '../../model/message';
import { parsedOrNothing, textAt } from '../../platform/json';
import { SECOND } from '../../platform/time';
import { withQuery } from '../../transform/request-values';
import type { NoToken } from './access-tokens';
import { chatServiceOf, type Reading } from './chat-services';
import { type Credentials, withAuthorization } from './credentials';
import { HIDDEN, redact } from './hide-secrets';
import { type Exchange, exchange } from './http';
import { bodySignature, signingHeaders, withSvixHeaders } from './sign';

export interface Webhook {
  id: string;
  body: string;
  contentType: string | null;
  extras: RequestExtras | null;
  /** Failed attempts before this one. */
  retries?: number;
}

export interface Sent extends Exchange, Pick<Reading, 'refusal'> {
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

function unsent(why: NoToken & Pick<Sent, 'refusal'>): Sent {
  return { startedAt: Date.now(), durationMs: 0, status: 0, response: '', request: null, ...why };
}

async function signAndSend(
  endpoint: Endpoint,
  credentials: Credentials,
  webhook: Webhook,
  timeoutSeconds: number,
): Promise<Sent> {
  if (!credentials.signing) return unsent({ cause: 'The endpoint has no signing secret. Rotate it to get one.' });
  const url = filledUrl(endpoint, webhook);
  if (typeof url !== 'string') return unsent({ ...url, refusal: 'final' });
  const now = Date.now();
  const { body } = webhook;
  const secrets = keysInForce(credentials.signing, now);
  const bodySecret = credentials.bodySecret ?? credentials.signing.current;
  const isShared = credentials.bodySecret !== undefined || !isPrivateKey(bodySecret);
  if (!isShared && endpoint.options.bodySignature) return unsent({ cause: NEEDS_OWN_SECRET });
  const signatures = isShared ? bodySignatureHeaders(endpoint.options, body, bodySecret) : {};
  const secretHeaders = lowerCased(withoutHeaders(credentials.secretHeaders, Object.keys(signatures)));
  const { method, format } = endpoint.options;
  const target = withQuery(url, webhook.extras?.query);
  const headers = {
    'content-type': webhook.extras?.contentType ?? webhook.contentType ?? 'application/json',
    'user-agent': 'Hookline/1',
    ...(format === 'jira' ? jiraHeaders(webhook) : {}),
    ...lowerCased(endpoint.headers),
    ...lowerCased(webhook.extras?.headers ?? {}),
    // Another application gets nothing else.
    ...(webhook.extras?.isPosted && endpoint.appId === JIRA_APP_ID ? { 'webhook-posted': 'true' } : {}),
    ...signatures,
    ...signingHeaders(webhook.id, body, secrets, now),
  };
  const result = await exchange(
    {
      method,
      url: endpoint.url,
      target,
      headers: Object.assign(withSvixHeaders(headers), secretHeaders),
      body,
    },
    timeoutSeconds,
  );
  const hidden = Object.fromEntries(Object.keys(secretHeaders).map((name) => [name, HIDDEN]));
  const answer = {
    ...result,
    response: redact(result.response, [...secrets, bodySecret, ...Object.values(secretHeaders)]),
  };
  const request = { method, url: target, headers: Object.assign(headers, hidden) };
  return Object.assign(answer, readingOf(endpoint, answer), { request });
}

/** A body that was fixed before the URL had variables has no values beside it, but may be the event itself. */
function filledUrl({ url, options }: Endpoint, { extras, body }: Webhook): string | { cause: string } {
  if (extras?.urlValues) return fillUrl(url, extras.urlValues);
  if (extras?.keepsUrl || !fillsVariables({ url, options })) return url;
  const event = parsedOrNothing(body);
  if (textAt(event, 'data', 'site', 'url') || textAt(event, 'webhookEvent')) return fillUrl(url, urlValuesIn(event));
  return { cause: "This body was made before the URL had variables. Replay it with today's transform." };
}

function readingOf(endpoint: Endpoint, answer: Exchange): Reading {
  const { status, cause, retryAfterMs } = answer;
  const reading = {
    // With a success the header tells when to ask for a result, not when to send the next event.
    retryAfterMs: cause ? retryAfterMs : undefined,
    ...(status === 0 ? {} : chatServiceOf(endpoint)?.read(answer, endpoint.url)),
  };
  if (status === 429) return { ...reading, refusal: 'throttled' };
  // At a path with variables, what is gone is one issue's page and not the receiver.
  if (status === 410) return { ...reading, refusal: fillsVariablesInPath(endpoint) ? 'final' : 'gone' };
  return reading;
}

function bodySignatureHeaders(options: EndpointOptions, body: string, secret: string): Record<string, string> {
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
