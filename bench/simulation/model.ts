// What the receivers are owed, and whether they got it. It knows the public contract and none of the app's code.
import { createHmac } from 'node:crypto';
import type { Arrival } from '../site';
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

export interface Request extends Arrival {
  isAccepted: boolean;
  /** Whether a fault ever struck the invocation that sent it. Asked once the run is over. */
  wasDisturbed: () => boolean;
}

interface EndpointState extends Pick<EndpointPlan, 'takes'> {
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
  readonly events = new Map<number, { kind: Kind; acknowledgedAt?: number }>();
  /** What must not be seen outside secret storage. */
  readonly secrets = new Set(['sandbox-context-token']);
  readonly breaches: string[] = [];
  /** The queue events and retries that were made late. */
  readonly lateArrivals: { dueAt: number; lateMs: number }[] = [];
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
      for (const [serial, { kind, acknowledgedAt }] of this.events) {
        const isOwed = serial <= this.backlog ? name === DEAD : takes(endpoint, kind, serial);
        const at = accepted.get(serial);
        if (at !== undefined && !isOwed) this.breaches.push(`${name} got event ${serial}, which it does not take.`);
        if (!isOwed || acknowledgedAt === undefined || endpoint.mayBeDeleted) continue;
        if (at === undefined) {
          verdict.lost += 1;
          this.breaches.push(`Promise 1: ${name} never got event ${serial}.`);
        } else if (name === CONTROL && platformWasSound) {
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

  /** The most that one arrival was late in this time. An event that waits for two late ones in a row is not excused. */
  #latenessBetween(from: number, to: number): number {
    return this.lateArrivals.reduce(
      (most, { dueAt, lateMs }) => Math.max(most, Math.min(to, dueAt + lateMs) - Math.max(from, dueAt)),
      0,
    );
  }

  /** Gives the time at which each event was first accepted. */
  #checkRequests(name: string, { requests, secrets }: EndpointState, verdict: Verdict): Map<number, number> {
    const accepted = new Map<number, number>();
    const idOfSerial = new Map<number, string>();
    const earlier = new Map<string, { body: string; serials: number[]; lastAccepted?: Request }>();
    for (const request of requests) {
      const id = String(request.headers['webhook-id']);
      if (!secrets.some((secret) => isSignedWith(secret, request)))
        this.breaches.push(`${name} got ${id} with no valid signature.`);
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
      earlier.set(id, { ...seen, lastAccepted: request.isAccepted ? request : seen.lastAccepted });
    }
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
