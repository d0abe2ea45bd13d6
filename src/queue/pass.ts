import { sealGroups } from '../delivery/group/seal';
import { foldGroups, type GroupingState } from '../delivery/group/sql';
import { releaseDue } from '../delivery/order/ordering';
import { deliveriesOf } from '../delivery/route/new-delivery';
import type { Routed, Router } from '../delivery/route/route';
import { screenInHand } from '../delivery/route/screen-in-hand';
import { abandonDeliveries } from '../delivery/settle/abandon';
import { interrupted } from '../delivery/settle/outcomes';
import type { Waiting } from '../delivery/sql/waiting';
import { LEASED_STATES, WAITING_STATES } from '../model/delivery';
import { type Endpoint, takesNothing } from '../model/endpoint';
import type { NewMessage } from '../model/message';
import { logFault } from '../platform/log';
import type { SettingsCache } from '../store/endpoints';
import { payloadWithSite } from '../store/insert-messages';
import { claimForScreening, claimForSending } from './claim-work';
import type { Dispatcher } from './dispatcher';
import { dueOf, hasBatchToSeal, hasHeldToLookAt, hasWindowToSeal } from './due-times';
import type { JobRunner } from './job-runner';
import { selectExpired } from './sql/leases';
import { type EndpointQueue, noteWaiting, type Snapshot } from './sql/snapshot';

export interface Tools {
  settings: SettingsCache;
  router: Router;
  dispatcher: Dispatcher;
  jobs: JobRunner;
  spareCalls(): number;
}

/**
 * Does what one snapshot shows to be due. A step costs no statement unless it has work, and one that fails
 * does not stop the others. What they write is noted in the snapshot, or else marks it as stale.
 */
export class Pass {
  isStale = false;
  hasMoved = false;
  hasStarted = false;
  hasFailed = false;
  /** Deliveries that can be claimed without being read back. The snapshot does not count them as pending. */
  #inHand: Waiting[] = [];

  constructor(
    readonly snapshot: Snapshot,
    private readonly tools: Tools,
  ) {}

  async routeInHand(stored: NewMessage[], site: string): Promise<void> {
    const messages = stored.filter(({ problem }) => !problem);
    const endpoints = this.#endpoints(
      ({ endpoint: { appId, status } }) => appId === stored[0]?.appId && status !== 'deleted',
    );
    const deliveries = messages.flatMap((message) =>
      screenInHand(deliveriesOf(message, endpoints), payloadWithSite(message, site), endpoints),
    );
    this.#noteRouted(await this.tools.router.write(messages, deliveries, endpoints));
  }

  async run(): Promise<void> {
    const { snapshot } = this;
    const steps = {
      routing: () => snapshot.hasUnrouted && this.#route(),
      'ending lost leases': () => this.#reclaim(),
      'ending abandoned deliveries': () => this.#abandon(),
      // While the inbox is behind, it may still hold updates that belong in a window.
      coalescing: () => (!snapshot.hasUnrouted || this.hasFailed) && this.#seal('collecting', hasWindowToSeal),
      batching: () => this.#seal('batching', hasBatchToSeal),
      ordering: () => this.#release(),
      sending: () => this.#send(),
      screening: async () => this.#started(await claimForScreening(snapshot, this.tools)),
      'starting jobs': async () => this.#started(await this.tools.jobs.startDue(snapshot, this.tools.spareCalls())),
    };
    for (const [name, step] of Object.entries(steps)) {
      try {
        this.hasMoved = (await step()) || this.hasMoved;
      } catch (error) {
        logFault(name, error);
        this.hasFailed = this.isStale = true;
      }
    }
  }

  async #route(): Promise<boolean> {
    const { queues } = this.snapshot;
    const routed = await this.tools.router.routeInbox(this.tools.settings);
    for (const endpoint of routed.endpoints)
      queues.set(endpoint.id, { endpoint, open: queues.get(endpoint.id)?.open ?? {} });
    this.#noteRouted(routed);
    this.snapshot.hasUnrouted = this.#changed(routed.isBehind);
    return true;
  }

  async #reclaim(): Promise<boolean> {
    const { at } = this.snapshot;
    if (this.#endpoints((queue) => LEASED_STATES.some((state) => dueOf(queue, state) <= at)).length === 0) return false;
    const expired = await selectExpired(at);
    this.tools.dispatcher.report(expired.map(interrupted));
    return expired.length > 0;
  }

  async #abandon(): Promise<boolean> {
    const closed = this.#endpoints(
      ({ endpoint, open }) => takesNothing(endpoint) && WAITING_STATES.some((state) => open[state]),
    );
    return this.#changed((await abandonDeliveries(closed)) > 0);
  }

  async #seal(state: GroupingState, isDue: (queue: EndpointQueue, now: number) => boolean): Promise<boolean> {
    const endpoints = this.#endpoints((queue) => isDue(queue, Date.now()));
    if (endpoints.length === 0) return false;
    const due = endpoints.map(({ id }) => this.snapshot.queues.get(id) as EndpointQueue);
    const { lone, carriers } = await sealGroups(state, endpoints);
    this.#inHand.push(...lone);
    noteWaiting(this.snapshot, carriers);
    const isEmptied = lone.length === due.reduce((sum, { open }) => sum + (open[state]?.count ?? 0), 0);
    if (isEmptied) for (const { open } of due) delete open[state];
    // A batch that is counted as full may not be ready, and looking again would not change that.
    this.#changed(state === 'collecting' ? !isEmptied : carriers.length > 0);
    return lone.length + carriers.length > 0;
  }

  async #release(): Promise<boolean> {
    const now = Date.now();
    const { released, parked } = await releaseDue(this.#endpoints((queue) => hasHeldToLookAt(queue, now)));
    const pending = released.map(({ endpointId }) => ({ endpointId, state: 'pending' as const, dueAt: now }));
    noteWaiting(this.snapshot, pending);
    return this.#changed(released.length + parked > 0);
  }

  async #send(): Promise<boolean> {
    const { started, picked } = await claimForSending(this.snapshot, this.#inHand, this.tools);
    const left = this.#inHand.filter(({ id }) => !picked.has(id));
    const windows = left.flatMap((row): Waiting[][] =>
      row.state === 'collecting' ? [[{ ...row, state: 'pending' }]] : [],
    );
    await foldGroups('collecting', windows);
    noteWaiting(this.snapshot, [...left.filter(({ state }) => state === 'pending'), ...windows.flat()]);
    this.#changed(started < picked.size);
    return this.#started(started);
  }

  #noteRouted({ deliveries, didMore }: Routed): void {
    const isSendable = ({ state, readyAt }: Waiting): boolean => state === 'pending' && readyAt <= Date.now();
    this.#inHand.push(...deliveries.filter(isSendable));
    const waiting = deliveries.filter((row) => !isSendable(row));
    noteWaiting(this.snapshot, waiting);
    // Another worker may be filling the same batch, or an admin resuming the endpoint, with this one unseen.
    const isPaused = (id: string): boolean => this.snapshot.queues.get(id)?.endpoint.status === 'paused';
    this.#changed(didMore || deliveries.some(({ state, endpointId }) => state === 'batching' || isPaused(endpointId)));
  }

  #endpoints(isWanted: (queue: EndpointQueue) => boolean): Endpoint[] {
    return [...this.snapshot.queues.values()].filter(isWanted).map(({ endpoint }) => endpoint);
  }

  #changed(hasChanged: boolean): boolean {
    this.isStale ||= hasChanged;
    return hasChanged;
  }

  #started(count: number): boolean {
    this.hasStarted ||= count > 0;
    return count > 0;
  }
}
