import { type AccessToken, type AuthSecret, readSecret, writeAccessToken } from '../../endpoints/vault';
import { derivedId } from '../../platform/ids';
import { parsedOrNothing, textAt } from '../../platform/json';
import { claimKey } from '../../platform/kvs';
import { logFault } from '../../platform/log';
import { clip } from '../../platform/text';
import { HOUR, MINUTE, SECOND, sleep } from '../../platform/time';
import { HIDDEN, redactParts } from './hide-secrets';
import { type Exchange, exchange } from './http';

type Client = Extract<AuthSecret, { type: 'oauth2' }>;

const ANSWER_BYTES = 32_000;
const UNSTATED_LIFETIME_MS = HOUR;
const EXPIRY_MARGIN_MS = MINUTE;
/** A receiver that refuses every token must not cost a token request for each delivery. */
const RENEWAL_GAP_MS = 30 * SECOND;
/** How long a worker waits for the token that another has just asked for, before it asks for its own. */
const SHARED_WAITS_MS = [100, 300, 600];

export interface NoToken {
  cause: string;
  retryAfterMs?: number;
}

export function basicAuthorization(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** One endpoint's OAuth 2 tokens, by the client-credentials grant. Deliveries that need one at once share a request. */
export class AccessTokens {
  readonly #clientHash: string;
  #held: AccessToken | undefined;
  /** The newest token that this worker knows of, usable or not. */
  #last: AccessToken | undefined;
  #asking: Promise<AccessToken | NoToken> | undefined;

  constructor(
    private readonly endpointId: string,
    private readonly client: Client,
    stored: AccessToken | undefined,
  ) {
    this.#clientHash = derivedId('client', client);
    this.#held = stored?.client === this.#clientHash ? stored : undefined;
    this.#last = stored;
  }

  async current(timeoutSeconds: number): Promise<AccessToken | NoToken> {
    return this.#held && this.#held.usableUntil > Date.now() ? this.#held : this.#ask(timeoutSeconds);
  }

  /** Nothing when the refused token has only just replaced another. */
  async insteadOf(refused: AccessToken, timeoutSeconds: number): Promise<AccessToken | NoToken | undefined> {
    if (this.#held !== refused) return this.current(timeoutSeconds);
    if (Date.now() - (refused.renewedAt ?? 0) < RENEWAL_GAP_MS) return undefined;
    this.#held = undefined;
    return this.#ask(timeoutSeconds, Date.now());
  }

  #ask(timeoutSeconds: number, renewedAt?: number): Promise<AccessToken | NoToken> {
    this.#asking ??= this.#obtain(timeoutSeconds, renewedAt).finally(() => {
      this.#asking = undefined;
    });
    return this.#asking;
  }

  async #obtain(timeoutSeconds: number, renewedAt: number | undefined): Promise<AccessToken | NoToken> {
    const shared = await this.#askedForByAnother().catch((error) => logFault('sharing a token', error));
    if (shared) return this.#hold(shared);
    const issued = tokenIn(await requestToken(this.client, timeoutSeconds), this.client);
    if ('cause' in issued) return issued;
    const token = { ...issued, client: this.#clientHash, renewedAt };
    // A token that could not be stored is still good for this invocation.
    await writeAccessToken({ id: this.endpointId }, token).catch((error) => logFault('storing a token', error));
    return this.#hold(token);
  }

  #hold(token: AccessToken): AccessToken {
    this.#held = this.#last = token;
    return token;
  }

  /** Workers that need a token in the same second leave it to one: some servers revoke a token when they issue the next. */
  async #askedForByAnother(): Promise<AccessToken | undefined> {
    const second = Math.floor(Date.now() / SECOND);
    const request = derivedId('token', this.endpointId, this.#clientHash, this.#last?.value ?? '', second);
    if (await claimKey(request, 1)) return undefined;
    for (const waitMs of SHARED_WAITS_MS) {
      await sleep(waitMs);
      const stored = await readSecret({ id: this.endpointId }, 'accessToken');
      if (stored?.client === this.#clientHash && stored.value !== this.#last?.value) return stored;
    }
    return undefined;
  }
}

/** RFC 6749, 2.3.1: both parts are URL-encoded first. */
function authorizationOf({ clientId, clientSecret }: Client): string {
  return basicAuthorization(encodeURIComponent(clientId), encodeURIComponent(clientSecret));
}

function requestToken(client: Client, timeoutSeconds: number): Promise<Exchange> {
  const { tokenUrl, clientId, clientSecret, scope, audience, credentialsIn, parameters } = client;
  const form = new URLSearchParams({
    grant_type: 'client_credentials',
    ...parameters,
    ...(scope ? { scope } : {}),
    ...(audience ? { audience } : {}),
    ...(credentialsIn === 'body' ? { client_id: clientId, client_secret: clientSecret } : {}),
  });
  const headers = {
    'content-type': 'application/x-www-form-urlencoded',
    accept: 'application/json',
    ...(credentialsIn === 'header' ? { authorization: authorizationOf(client) } : {}),
  };
  return exchange({ method: 'POST', url: tokenUrl, headers, body: form.toString() }, timeoutSeconds, ANSWER_BYTES);
}

/** RFC 6749, 5.2, and the usual departures from it. The rest of an answer is not logged: it may hold a token. */
function errorIn({ response, cause }: Exchange, body: unknown, client: Client): string {
  const first = (...paths: string[]): string | undefined =>
    paths.map((path) => textAt(body, ...path.split('.'))).find(Boolean);
  const isPlainText = cause && body === undefined && !/[<{]|_token/.test(response);
  const code = first('error', 'error.code', 'errorCode');
  const words =
    first('error_description', 'error.message', 'errorSummary', 'message') ?? (isPlainText && response.trim());
  const secrets = [client.clientSecret, authorizationOf(client).replace('Basic ', '')];
  const shown = (text: string, most: number): string => {
    // Unlike a header's value, a secret is hidden here however short it is.
    const safe = redactParts(text, secrets)
      .split(' ')
      .map((word) => (secrets.includes(word) ? HIDDEN : word));
    return clip(safe.join(' ').replace(/\s+/g, ' '), most);
  };
  return `${code ? `: ${shown(code, 100)}` : ''}.${words ? ` It said: ${shown(words, 500)}` : ''}`;
}

function tokenIn(answer: Exchange, client: Client): Pick<AccessToken, 'value' | 'usableUntil'> | NoToken {
  const { status, cause, retryAfterMs, startedAt } = answer;
  const none = (why: string): NoToken => ({ cause: `No OAuth token could be had. ${why}`, retryAfterMs });
  if (status === 0) return none(String(cause).replace(/\breceiver\b/, 'token server'));
  const body = parsedOrNothing(answer.response);
  const value = textAt(body, 'access_token');
  if (cause || (!value && textAt(body, 'error')))
    return none(`The token URL answered ${status}${errorIn(answer, body, client)}`);
  if (!value || !/^[!-~]+$/.test(value)) return none('The answer is not JSON with a usable access_token.');
  const stated = Number(textAt(body, 'expires_in')) * SECOND;
  const lifetime = Number.isFinite(stated) && stated >= 0 ? stated : UNSTATED_LIFETIME_MS;
  return { value, usableUntil: startedAt + lifetime - Math.min(EXPIRY_MARGIN_MS, lifetime / 2) };
}
