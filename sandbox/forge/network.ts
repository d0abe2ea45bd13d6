import { EGRESS_PORTS } from '../../src/platform/forge-limits';
import type { Platform } from './platform';

const LOCAL_HOST = /^port-(\d{1,5})\.sandbox\.test$/;
const MOST_REDIRECTS = 20;

/** The URL by which the app reaches a receiver on this machine. */
export function sandboxUrl(port: number, path = '/'): string {
  return `https://port-${port}.sandbox.test${path}`;
}

export function networkError(code: string, message: string): TypeError {
  return new TypeError('fetch failed', { cause: Object.assign(new Error(message), { code }) });
}

/** Forge's egress proxy. */
export class Network {
  constructor(
    private readonly platform: Platform,
    private readonly allowsOutside: boolean,
  ) {}

  async carry(url: URL, init: RequestInit, redirects = 0): Promise<Response> {
    const isAllowed =
      url.protocol === 'https:' && EGRESS_PORTS.includes(Number(url.port || 443)) && this.#isInManifest(url.hostname);
    if (!isAllowed)
      return new Response('This address is not allowed.', {
        status: 403,
        headers: { 'forge-proxy-error': 'BLOCKED_EGRESS' },
      });
    const { clock, meters } = this.platform;
    meters.outboundRequests += 1;
    const response = await clock.during(fetch(this.#destinationOf(url), { ...init, redirect: 'manual' }));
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
    if (!response.body) return response;
    if (response.headers.get('content-length') === '0') return new Response(null, response);
    // Reading the body is real work too, which the clock must not jump over.
    const reader = response.body.getReader();
    const body = new ReadableStream<Uint8Array>(
      {
        async pull(controller) {
          const { done, value } = await clock.during(reader.read());
          if (done) controller.close();
          else controller.enqueue(value);
        },
        cancel: (reason) => clock.during(reader.cancel(reason)),
      },
      { highWaterMark: 0 },
    );
    return new Response(body, response);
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
