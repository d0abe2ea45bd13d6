import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { sandboxUrl } from '../sandbox/forge/network';
import { listen } from '../sandbox/http/listen';
import { Sandbox, type SandboxOptions } from '../sandbox/sandbox';
import type { JsonObject } from '../src/platform/json';

export interface Arrival {
  at: number;
  /** What follows the receiver's URL, which tells the endpoints apart. */
  name: string;
  headers: IncomingMessage['headers'];
  body: string;
}

export interface Site {
  sandbox: Sandbox;
  apiKey: string;
  now(): number;
  urlOf(name: string): string;
  /** Throws unless the API answers with a success. */
  api(method: string, path: string, body?: unknown): Promise<JsonObject>;
  close(): Promise<void>;
}

/** The installed app on a frozen clock, with one receiver on loopback for all its endpoints. */
export async function openSite(
  options: SandboxOptions,
  receive: (arrival: Arrival, response: ServerResponse) => void,
): Promise<Site> {
  const sandbox = await Sandbox.open({ frozenClock: true, ...options });
  const now = (): number => sandbox.platform.clock.now();
  const receiver = await listen(0, async (request, response) => {
    const body = (await buffer(request)).toString();
    receive({ at: now(), name: request.url?.slice(1).split('?')[0] ?? '', headers: request.headers, body }, response);
  });
  await sandbox.install();
  const apiKey = await sandbox.createApiKey('Bench');
  const headers = { authorization: `Bearer ${apiKey}` };
  return {
    sandbox,
    apiKey,
    now,
    urlOf: (name) => sandboxUrl(receiver.port, `/${name}`),
    async api(method, path, body) {
      const response = await sandbox.webTrigger(
        new Request(`http://127.0.0.1/public/api/api/v1${path}`, { method, headers, body: JSON.stringify(body) }),
      );
      const text = await response.text();
      if (!response.ok) throw new Error(`${method} ${path} answered ${response.status}: ${text}`);
      return text ? JSON.parse(text) : {};
    },
    async close() {
      await sandbox.close();
      await receiver.close();
    },
  };
}
