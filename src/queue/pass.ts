import { sealGroups } from '../delivery/group/seal';
import { foldGroups, type GroupingState, MEMBER_ROWS } from '../delivery/group/sql';
import { releaseDue } from '../delivery/order/ordering';
import { routeInbox } from '../delivery/route/route';
import type { Inbox } from '../delivery/route/sql/inbox';
import { abandonDeliveries } from '../delivery/settle/abandon';
import { interrupted } from '../delivery/settle/outcomes';
import type { Waiting } from '../delivery/sql/waiting';
import { LEASED_STATES, WAITING_STATES } from '../model/delivery';
import { takesNothing } from '../model/endpoint';
import type { MessageObserver } from '../model/feature';
import { chunk } from '../platform/collections';
import { isolateFaults } from '../platform/faults';
import { claimForScreening, claimForSending } from './claim-work';
import type { Dispatcher } from './dispatcher';
import { dueOf, hasBatchToSeal, hasHeldToLookAt, hasWindowToSeal } from './due-times';
import type { JobRunner } from './job-runner';
import { selectExpired } from './sql/leases';
import type { EndpointQueue } from './sql/snapshot';
import type { Workload } from './workload';

/** The endpoints whose windows or batches one statement reads, and the statements of one pass. */
const SEALED = { endpoints: 200, parts: 6 };

export interface Tools {
  observers: MessageObserver[];
  dispatcher: Dispatcher;
  jobs: JobRunner;
  spareCalls(): number;
  onFault(step: string, error: unknown): void;
}

/**
 * Takes what is due through the stages, in their order. A step costs no statement unless it has work, and one that
 * fails does not stop the others. What they write is added to the workload, or else marks it as stale.
 */
export class Pass {
  isStale = false;
  hasMoved = false;
  hasStarted = false;
  hasFailed = false;
  /** The inbox held more than it could take. */
  hasLeftMessages = false;
  /** Deliveries that it has just written, and can claim without reading them back. */
  #toScreen: Waiting[] = [];
  /** The same. These are added to the workload only if they are not claimed. */
  readonly #toSend: Waiting[] = [];
  /** The inbox may still hold updates that belong in a window. */
  #awaitsUpdates: boolean;

  /** `inbox` was read before the workload's snapshot. It is empty if the worker expected no messages. */
  constructor(
    readonly workload: Workload,
    private readonly inbox: Inbox,
    private readonly tools: Tools,
  ) {
    this.#awaitsUpdates = workload.snapshot.hasNewMessages;
  }

  async run(): Promise<void> {
    const { workload, tools } = this;
    const steps = {
      routing: () => this.#route(),
      'ending lost leases': () => this.#reclaim(),
      'ending abandoned deliveries': () => this.#abandon(),
      coalescing: () => (!this.#awaitsUpdates || this.hasFailed) && this.#seal('collecting', hasWindowToSeal),
      batching: () => this.#seal('batching', hasBatchToSeal),
      ordering: () => this.#release(),
      sending: () => this.#send(),
      screening: () => this.#screen(),
      'starting jobs': async () => this.#started(await tools.jobs.startDue(workload.snapshot, tools.spareCalls())),
    };
    for (const [name, step] of Object.entries(steps)) {
      try {
        this.hasMoved = (await step()) || this.hasMoved;
      } catch (error) {
        this.fail(name, error);
      }
    }
  }

  fail(step: string, error: unknown): void {
    this.tools.onFault(step, error);
    this.hasFailed = this.isStale = true;
  }

  async #route(): Promise<boolean> {
    const { workload, inbox } = this;
    const { at, deferredDueAt, isUpgraded } = workload.snapshot;
    if (inbox.messages.length === 0) {
      this.#changed(workload.inboxDueAt <= at);
      return false;
    }
    const endpoints = workload.endpointsWith(({ endpoint }) => endpoint.status !== 'deleted');
    const site = { endpoints, isUpgraded, openCounts: workload.openCounts };
    const { deliveries, didMore, left } = await routeInbox(inbox, site, this.tools.observers);
    const now = Date.now();
    const isSendable = ({ state, readyAt }: Waiting): boolean => state === 'pending' && readyAt <= now;
    this.#toScreen = deliveries.filter(({ state }) => state === 'screening');
    this.#toSend.push(...deliveries.filter(isSendable));
    this.tools.dispatcher.expect(this.#toScreen);
    workload.add(deliveries.filter((row) => !isSendable(row)));
    this.hasLeftMessages = left !== 'none';
    this.#awaitsUpdates = left === 'sitesOwn';
    workload.inboxDueAt = left === 'none' ? deferredDueAt : at;
    // Another worker may be filling the same batch, or an admin resuming the endpoint, with this one unseen.
    const isPaused = (id: string): boolean => workload.queues.get(id)?.endpoint.status === 'paused';
    const mayBeUnseen = deliveries.some(({ state, endpointId }) => state === 'batching' || isPaused(endpointId));
    this.#changed(didMore || mayBeUnseen || workload.inboxDueAt <= at);
    return true;
  }

  async #reclaim(): Promise<boolean> {
    const { at } = this.workload.snapshot;
    const hasExpired = (queue: EndpointQueue): boolean => LEASED_STATES.some((state) => dueOf(queue, state) <= at);
    const expired = this.workload.queuesWith(hasExpired).length > 0 ? await selectExpired(at) : [];
    this.tools.dispatcher.report(expired.map(interrupted));
    // Nothing has moved until these are written.
    return false;
  }

  async #abandon(): Promise<boolean> {
    const closed = this.workload.endpointsWith(
      ({ endpoint, open }) => takesNothing(endpoint) && WAITING_STATES.some((state) => open[state]),
    );
    return this.#changed((await abandonDeliveries(closed)) > 0);
  }

  async #seal(state: GroupingState, isDue: (queue: EndpointQueue, now: number) => boolean): Promise<boolean> {
    const { workload } = this;
    const now = Date.now();
    const due = workload.queuesWith((queue) => isDue(queue, now)).sort((a, b) => dueOf(a, state) - dueOf(b, state));
    const countOf = ({ open }: EndpointQueue): number => open[state]?.count ?? 0;
    const sizeOf = (queue: EndpointQueue): number =>
      Math.min(countOf(queue), queue.endpoint.options.batch?.maxEvents ?? 0);
    const parts = chunk(due, { rows: SEALED.endpoints, bytes: MEMBER_ROWS, sizeOf });
    let hasSealed = false;
    for (const part of parts.slice(0, SEALED.parts)) {
      await this.#eachApart(state === 'collecting' ? 'coalescing' : 'batching', part, async (queues) => {
        const endpoints = queues.map(({ endpoint }) => endpoint);
        const count = queues.reduce((sum, queue) => sum + countOf(queue), 0);
        const { singles, carriers } = await sealGroups(state, endpoints, count);
        this.#toSend.push(...singles);
        workload.add(carriers);
        const isEmptied = singles.length === count;
        if (isEmptied) workload.removeAll(state, endpoints);
        // A batch that is counted as full may not be ready, and looking again would not change that.
        this.#changed(state === 'collecting' ? !isEmptied : carriers.length > 0);
        // A single has not moved until it is claimed.
        hasSealed ||= carriers.length > 0;
      });
    }
    this.#changed((hasSealed || this.#toSend.length > 0) && parts.length > SEALED.parts);
    return hasSealed;
  }

  async #release(): Promise<boolean> {
    const now = Date.now();
    const due = this.workload.endpointsWith((queue) => hasHeldToLookAt(queue, now));
    let hasReleased = false;
    await this.#eachApart('ordering', due, async (endpoints) => {
      const { released, parked } = await releaseDue(endpoints);
      this.workload.add(released.map(({ endpointId }) => ({ endpointId, state: 'pending', dueAt: now })));
      this.#changed(released.length + parked > 0);
      // Parking is no progress: each try at a result that cannot be written has its line looked at again.
      hasReleased ||= released.length > 0;
    });
    return hasReleased;
  }

  async #send(): Promise<boolean> {
    const { started, picked } = await claimForSending(this.workload, this.#toSend, this.tools);
    const left = this.#toSend.filter(({ id }) => !picked.has(id));
    const windows = left.flatMap((row): Waiting[][] =>
      row.state === 'collecting' ? [[{ ...row, state: 'pending' }]] : [],
    );
    await foldGroups('collecting', windows);
    this.workload.add([...left.filter(({ state }) => state === 'pending'), ...windows.flat()]);
    this.#changed(started < picked.size);
    return this.#started(started);
  }

  async #screen(): Promise<boolean> {
    const { started, picked } = await claimForScreening(this.workload, this.#toScreen, this.tools);
    this.#changed(started < picked.size);
    return this.#started(started);
  }

  /** One endpoint's fault costs the others nothing. */
  async #eachApart<Item>(step: string, items: Item[], run: (part: Item[]) => Promise<void>): Promise<void> {
    const [faulted] = await isolateFaults(items, run);
    if (faulted) this.fail(step, faulted.error);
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
