import { EventEmitter } from 'node:events';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import type { Envelope } from '../../src/model/message';
import { listAt, parsedOrNothing, textAt } from '../../src/platform/json';
import type { Clock } from '../clock';
import { type Listening, listen } from '../http/listen';

const TOLERANCE_SECONDS = 300;
const KEPT = 200;

export interface Received {
  at: number;
  id: string;
  body: string;
  /** Empty unless the body is Hookline's default one. */
  event: Partial<Envelope>;
  isVerified: boolean;
  status: number;
}

/** Checks each request's signature, as a real receiver would, and keeps the latest. */
export class DemoReceiver extends EventEmitter<{ request: [Received] }> {
  readonly received: Received[] = [];
  secret: string | undefined;
  /** It answers this many requests with 503. */
  failures = 0;

  constructor(private readonly clock: Clock) {
    super();
  }

  listen(port: number): Promise<Listening> {
    return listen(port, async (request, response) => {
      const body = await text(request).catch(() => '');
      const [id = '', timestamp = '', signatures = ''] = ['id', 'timestamp', 'signature'].map((name) =>
        String(request.headers[`webhook-${name}`]),
      );
      const isVerified = this.#verifies(id, Number(timestamp), signatures, body);
      const status = !isVerified ? 401 : this.failures > 0 ? 503 : 204;
      if (status === 503) this.failures -= 1;
      response
        .writeHead(status)
        .end(status === 204 ? undefined : isVerified ? 'Down for a moment.' : 'The signature does not match.');
      const received = { at: this.clock.now(), id, body, event: parsedOrNothing(body) ?? {}, isVerified, status };
      if (this.received.push(received) > KEPT) this.received.shift();
      this.emit('request', received);
    });
  }

  /** The library's `verify` goes by the real clock, and the sandbox's may have been moved. */
  #verifies(id: string, timestamp: number, signatures: string, body: string): boolean {
    if (!this.secret || !(Math.abs(timestamp - this.clock.now() / 1000) <= TOLERANCE_SECONDS)) return false;
    return signatures.split(' ').includes(new Webhook(this.secret).sign(id, new Date(timestamp * 1000), body));
  }
}

export function titleOf({ event }: Received): string {
  const changes = listAt(event.data, 'changelog', 'items').length;
  return [event.type ?? 'a request', textAt(event.data, 'issue', 'key'), changes > 1 && `with ${changes} changes`]
    .filter(Boolean)
    .join(' ');
}

export function outcomeOf({ isVerified, status }: Received): string {
  return `signature ${isVerified ? 'verified' : 'NOT verified'}, answered ${status}`;
}
