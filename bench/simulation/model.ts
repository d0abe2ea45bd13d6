// What the receivers are owed, and whether they got it. It knows the public contract and none of the app's code.
import { createHmac } from 'node:crypto';
import type { Arrival } from '../site';
import { type Carrier, overtaken } from './order';
import type { EndpointPlan, EventKind } from './scenario';

/** An endpoint with a sound receiver and no options, beside the others. */
export const CONTROL = 'control';
export const DEAD = 'dead';
export const MESSAGE_TYPE = 'simulation.message';
const CONTROL_PATIENCE_MS = 5000;

type Kind = EventKind | 'message';

interface Body {
  type: string;
  data: {
    serial?: number;
    events?: Body[];
    issue?: { fields: { summary: string } };
    changelog?: { items: { toString: string }[] };
  };
}

export interface SentEvent {
  kind: Kind;
  issue?: number;
  acknowledgedAt?: number;
  /** When the statement that first stored it began and was done, counted in statements. */
  stored?: { begun: number; done: number };
}

/** A receiver's path names its endpoint and counts its moves. Each such path has a token of its own. */
export const tokenAt = (path: string): string => `token-of-${path.replace('/', '-')}-only`;

export interface Request extends Arrival {
  isAccepted: boolean;
  /** Whether a fault ever struck the invocation that sent it. Asked once the run is over. */
  wasDisturbed: () => boolean;
}

interface EndpointState extends Pick<EndpointPlan, 'takes' | 'temper'> {
  id: string;
  /** It is then owed a deletion only if it was sent an earlier event of the issue. */
  withholds: boolean;
  /** It has been from the start. */
  isOrdered: boolean;
  wasDisabled: boolean;
  secrets: string[];
  mayBeDeleted: boolean;
  requests: Request[];
}

export interface Verdict {
  lost: number;
  /** Requests for a webhook that its receiver had already accepted. */
  repeated: number;
  breaches: string[];
}

const TYPE_OF_KIND = {
  created: 'issue.created',
  updated: 'issue.updated',
  commented: 'comment.created',
  deleted: 'issue.deleted',
  message: MESSAGE_TYPE,
};

export class Model {
  readonly endpoints = new Map<string, EndpointState>();
  readonly events = new Map<number, SentEvent>();
  /** What must not be seen outside secret storage. */
  readonly secrets = new Set(['sandbox-context-token']);
  readonly breaches: string[] = [];
  /** The queue events and retries that were made late. */
  readonly lateArrivals: { dueAt: number; lateMs: number }[] = [];
  /** When the sound endpoint itself was held up, for every issue or for one. */
  readonly stoppages: { from: number; to: number; issue?: number }[] = [];
  /** From here on, what failed is sent again, and so comes after later events. */
  recoversAt = Infinity;
  notesRead = 0;
  /** So many of the first events are owed to the dead endpoint alone. */
  backlog = 0;

  /** Promises 5 and 6. */
  inspect(where: string, text: string): void {
    for (const secret of this.secrets) if (text.includes(secret)) this.breaches.push(`A secret appeared in ${where}.`);
  }

  verdict(platformWasSound: boolean): Verdict {
    const verdict = { lost: 0, repeated: 0, breaches: this.breaches };
    for (const [name, endpoint] of this.endpoints) {
      const accepted = this.#checkRequests(name, endpoint, verdict);
      for (const [serial, { kind, issue, acknowledgedAt }] of this.events) {
        const isOwed = this.#isOwed(name, serial);
        const at = accepted.get(serial);
        if (at !== undefined && !isOwed) this.breaches.push(`${name} got event ${serial}, which it does not take.`);
        if (!isOwed || acknowledgedAt === undefined || endpoint.mayBeDeleted) continue;
        if (at === undefined && kind === 'deleted' && endpoint.withholds) continue;
        if (at === undefined) {
          verdict.lost += 1;
          this.breaches.push(`Promise 1: ${name} never got event ${serial}.`);
        } else if (name === CONTROL && platformWasSound && !this.#wasStopped(issue, acknowledgedAt, at)) {
          const waitedMs = at - acknowledgedAt;
          if (
            waitedMs > CONTROL_PATIENCE_MS &&
            waitedMs > CONTROL_PATIENCE_MS + this.#latenessBetween(acknowledgedAt, at)
          )
            this.breaches.push(`Promise 4: the sound endpoint waited ${waitedMs} ms for event ${serial}.`);
        }
      }
    }
    return verdict;
  }

  /** The events that an endpoint is owed since before this time, and whether its receiver's own answer is to blame. */
  undelivered(name: string, acknowledgedBy: number): { overdue: number[]; isRefusing: boolean } {
    const { requests = [], withholds = false } = this.endpoints.get(name) ?? {};
    const serialsOf = ({ body }: Request): number[] => this.#serialsIn(JSON.parse(body));
    const accepted = new Set(requests.filter(({ isAccepted }) => isAccepted).flatMap(serialsOf));
    const overdue = [...this.events].flatMap(([serial, { kind, stored, acknowledgedAt = Infinity }]) => {
      const isDue = stored && acknowledgedAt <= acknowledgedBy && !(withholds && kind === 'deleted');
      return isDue && this.#isOwed(name, serial) && !accepted.has(serial) ? serial : [];
    });
    return { overdue, isRefusing: requests.flatMap(serialsOf).some((serial) => !accepted.has(serial)) };
  }

  #isOwed(name: string, serial: number): boolean {
    const [endpoint, event] = [this.endpoints.get(name), this.events.get(serial)];
    if (!endpoint || !event) return false;
    return serial <= this.backlog ? name === DEAD : takes(endpoint, event.kind, serial);
  }

  #wasStopped(issue: number | undefined, since: number, until: number): boolean {
    return this.stoppages.some((stop) => (stop.issue ?? issue) === issue && stop.from <= until && stop.to >= since);
  }

  /** The most that one arrival was late in this time. An event that waits for two late ones in a row is not excused. */
  #latenessBetween(from: number, to: number): number {
    return this.lateArrivals.reduce(
      (most, { dueAt, lateMs }) => Math.max(most, Math.min(to, dueAt + lateMs) - Math.max(from, dueAt)),
      0,
    );
  }

  /** Gives the time at which each event was first accepted. */
  #checkRequests(name: string, { requests, secrets, isOrdered }: EndpointState, verdict: Verdict): Map<number, number> {
    const accepted = new Map<number, number>();
    const idOfSerial = new Map<number, string>();
    const earlier = new Map<string, { body: string; serials: number[]; lastAccepted?: Request }>();
    const carriers: Carrier[] = [];
    for (const request of requests) {
      const id = String(request.headers['webhook-id']);
      if (!secrets.some((secret) => isSignedWith(secret, request)))
        this.breaches.push(`${name} got ${id} with no valid signature.`);
      if (
        request.headers.authorization !== (request.name.includes('/') ? `Bearer ${tokenAt(request.name)}` : undefined)
      )
        this.breaches.push(`${request.name} got ${id} with another address's token.`);
      const seen = earlier.get(id) ?? { body: request.body, serials: this.#serialsIn(JSON.parse(request.body)) };
      if (seen.body !== request.body) this.breaches.push(`Promise 2: ${name} got two bodies as ${id}.`);
      for (const serial of earlier.has(id) ? [] : seen.serials) {
        if (idOfSerial.has(serial)) this.breaches.push(`Promise 2: ${name} got event ${serial} as two events.`);
        idOfSerial.set(serial, id);
      }
      if (seen.lastAccepted) {
        verdict.repeated += 1;
        if (!seen.lastAccepted.wasDisturbed() && !request.wasDisturbed())
          this.breaches.push(`Promise 2: ${name} got ${id} again, with no fault to excuse it.`);
      }
      for (const serial of request.isAccepted ? seen.serials : [])
        if (!accepted.has(serial)) accepted.set(serial, request.at);
      if (isOrdered && request.at < this.recoversAt) carriers.push({ id, serials: seen.serials });
      earlier.set(id, { ...seen, lastAccepted: request.isAccepted ? request : seen.lastAccepted });
    }
    for (const words of overtaken(carriers, this.events)) this.breaches.push(`Order: ${name} got ${words}.`);
    return accepted;
  }

  #serialsIn({ type, data }: Body): number[] {
    if (type === 'batch') return (data.events ?? []).flatMap((event) => this.#serialsIn(event));
    if (type !== 'issue.updated') return data.serial === undefined ? [] : [data.serial];
    const serials = (data.changelog?.items ?? []).map((item) => Number(item.toString.replace('Edit ', '')));
    const isInOrder = serials.every((serial, index) => serial >= (serials[index - 1] ?? 0));
    if (!isInOrder || data.issue?.fields.summary !== `Edit ${serials.at(-1)}`)
      this.breaches.push(`Promise 3: the changes ${serials} came out of order or with an old state.`);
    return serials;
  }
}

function takes({ takes }: EndpointState, kind: Kind, serial: number): boolean {
  if (takes === 'even serials') return serial % 2 === 0;
  if (takes === 'by JQL') return kind === 'commented';
  return takes === 'all' || TYPE_OF_KIND[kind].startsWith('issue.');
}

function isSignedWith(secret: string, { headers, body }: Request): boolean {
  const signature = createHmac('sha256', Buffer.from(secret.replace('whsec_', ''), 'base64'))
    .update(`${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`)
    .digest('base64');
  return String(headers['webhook-signature']).split(' ').includes(`v1,${signature}`);
}
