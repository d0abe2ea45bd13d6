import type { Waiting } from '../delivery/sql/waiting';
import type { OpenState } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import type { EndpointQueue, Snapshot } from './sql/snapshot';

/** What a worker takes to be waiting: a snapshot, and what it has itself written since, which spares it another. */
export class Workload {
  readonly queues: Map<string, EndpointQueue>;
  /** When the inbox next has a message to route. */
  inboxDueAt: number;

  constructor(readonly snapshot: Readonly<Snapshot>) {
    this.queues = new Map(
      [...snapshot.queues].map(([id, { endpoint, open }]) => [id, { endpoint, open: { ...open } }]),
    );
    this.inboxDueAt = snapshot.hasNewMessages ? snapshot.at : snapshot.deferredDueAt;
  }

  /** By endpoint id. */
  get openCounts(): Map<string, number> {
    const countOf = ({ open }: EndpointQueue): number => Object.values(open).reduce((sum, { count }) => sum + count, 0);
    return new Map([...this.queues].map(([id, queue]) => [id, countOf(queue)]));
  }

  queuesWith(isWanted: (queue: EndpointQueue) => boolean): EndpointQueue[] {
    return [...this.queues.values()].filter(isWanted);
  }

  endpointsWith(isWanted: (queue: EndpointQueue) => boolean): Endpoint[] {
    return this.queuesWith(isWanted).map(({ endpoint }) => endpoint);
  }

  add(rows: Pick<Waiting, 'endpointId' | 'state' | 'dueAt'>[]): void {
    for (const { endpointId, state, dueAt } of rows) {
      const open = this.queues.get(endpointId)?.open;
      if (!open || dueAt === null) continue;
      const before = open[state as OpenState] ?? { dueAt, count: 0 };
      open[state as OpenState] = { dueAt: Math.min(dueAt, before.dueAt), count: before.count + 1, live: 0 };
    }
  }

  removeAll(state: OpenState, endpoints: Endpoint[]): void {
    for (const { id } of endpoints) delete this.queues.get(id)?.open[state];
  }
}
