import { EGRESS_PORTS, INVOCATION_LIMITS } from '../../src/platform/forge-limits';
import { type Platform, rateLimit } from './platform';

const LOCAL_HOST = /^port-(\d{1,5})\.sandbox\.test$/;
const MOST_REDIRECTS = 20;

/** The URL by which the app reaches a receiver on this machine. */
export function sandboxUrl(port: number, path = '/'): string {
  return `https://port-${port}.sandbox.test${path}`;
}

export function networkError(code: string, message: string): TypeError {
  return new TypeError('fetch failed', { cause: Object.assign(new Error(message), { code }) });
}

/** Squid's status and name for each fault. One live app reports these in place of a thrown error. */
const PROXY_ANSWERS: [codes: RegExp, status: number, squidError: string][] = [
  [/ENOTFOUND|EAI_AGAIN/, 503, 'ERR_DNS_FAIL 0'],
  [/ECONNREFUSED/, 503, 'ERR_CONNECT_FAIL 111'],
  [/TIMEOUT|TIMEDOUT|UNREACH/, 503, 'ERR_CONNECT_FAIL 110'],
  [/CERT|SSL|TLS|SIGNATURE/, 503, 'ERR_SECURE_CONNECT_FAIL 71'],
  [/ECONNRESET|EPIPE|UND_ERR_SOCKET/, 502, 'ERR_ZERO_SIZE_OBJECT 0'],
];

function madeUpAnswer(error: unknown): Response {
  const code = String((error as { cause?: { code?: unknown } } | undefined)?.cause?.code);
  const [, status, squidError] = PROXY_ANSWERS.find(([codes]) => codes.test(code)) ?? [];
  if (!squidError) throw error;
  return new Response('<html><body>The requested URL could not be retrieved.</body></html>', {
    status,
    headers: { 'content-type': 'text/html', 'x-squid-error': squidError },
  });
}

function refusal(status: number, reason: string): Response {
  return new Response('The proxy refuses this request.', { status, headers: { 'forge-proxy-error': reason } });
}

/** Forge's egress proxy. */
export class Network {
  readonly #takeQuota: () => boolean;

  constructor(
    private readonly platform: Platform,
    private readonly allowsOutside: boolean,
  ) {
    this.#takeQuota = rateLimit(platform, INVOCATION_LIMITS.outboundPerMinute, 60_000);
  }

  async carry(url: URL, init: RequestInit, redirects = 0): Promise<Response> {
    const isAllowed =
      url.protocol === 'https:' && EGRESS_PORTS.includes(Number(url.port || 443)) && this.#isInManifest(url.hostname);
    if (!isAllowed) return refusal(403, 'BLOCKED_EGRESS');
    // Forge does not say how it answers past this limit.
    if (!this.#takeQuota()) return refusal(429, 'RATE_LIMIT_EXCEEDED');
    const { clock, meters } = this.platform;
    meters.outboundRequests += 1;
    const response = await clock.during(this.#send(url, init));
    const location = response.headers.get('location');
    if (
      location &&
      init.redirect !== 'manual' &&
      response.status >= 300 &&
      response.status < 400 &&
      redirects < MOST_REDIRECTS
    ) {
      await response.body?.cancel();
      return this.carry(new URL(location, url), init, redirects + 1);
    }
    return response;
  }

  async #send(url: URL, init: RequestInit): Promise<Response> {
    try {
      return await fetch(this.#destinationOf(url), { ...init, redirect: 'manual' });
    } catch (error) {
      return madeUpAnswer(error);
    }
  }

  #isInManifest(host: string): boolean {
    const allowed = this.platform.manifest.permissions.external?.fetch?.backend ?? [];
    return allowed.some(({ address }) =>
      address.startsWith('*') ? host.endsWith(address.slice(1)) : address.replace('https://', '') === host,
    );
  }

  #destinationOf(url: URL): string {
    const port = LOCAL_HOST.exec(url.hostname)?.[1];
    if (port) return `http://127.0.0.1:${port}${url.pathname}${url.search}`;
    if (url.hostname.endsWith('.test')) throw networkError('ENOTFOUND', `getaddrinfo ENOTFOUND ${url.hostname}`);
    if (!this.allowsOutside)
      throw networkError(
        'ESANDBOX',
        'The sandbox keeps deliveries on this machine. Start it with --allow-network to let them out.',
      );
    return url.href;
  }
}
