import { type Assignment, webhookIdOf } from '../delivery/assignment';
import { FairShare } from '../delivery/fair-share';
import { IssueReader, occasionOf } from '../delivery/jira/issue-reader';
import { recheckLines } from '../delivery/order/sql';
import { isPreparedByJira, prepare } from '../delivery/prepare/prepare';
import { needsRecheck } from '../delivery/prepare/redact';
import { isScreenedByJira, screen } from '../delivery/screen/screen';
import { CredentialCache } from '../delivery/send/credentials';
import { ENDPOINT_CONCURRENCY, RequestLimiter } from '../delivery/send/request-limiter';
import { sendWebhook } from '../delivery/send/send';
import { isBreakerOpen, paceOf } from '../delivery/settle/health';
import { afterSend, afterSetback, type Outcome, putBack, withoutPayload } from '../delivery/settle/outcomes';
import { type Results, recordHealth, resultsByEndpoint } from '../delivery/settle/record-health';
import { recordHeartbeat, settleDeliveries } from '../delivery/settle/sql';
import { type Claimed, loadContent } from '../delivery/sql/leased';
import type { Waiting } from '../delivery/sql/waiting';
import type { Shared } from '../delivery/stages';
import type { Endpoint } from '../model/endpoint';
import { groupBy, unique } from '../platform/collections';
import { type Faulted, isolateFaults, isPassing, setbackOfPart } from '../platform/faults';
import { logFault } from '../platform/log';
import { SECOND } from '../platform/time';
import type { SettingsCache } from '../store/endpoints';
import { tellOfLongFaults } from '../store/notices';
import { callsForDelivery, callsForEndpoint } from './call-costs';
import type { Responsive } from './shared-state';
import { HEARTBEAT_LAPSE_MS } from './sql/snapshot';
import type { Workload } from './workload';

/** Left on a lease, beyond the timeout, for writing the result. */
const SETTLE_MARGIN_MS = 5 * SECOND;
/** Leased at once for a responsive endpoint, so that one round of statements serves several rounds of requests. */
const SLOTS_AHEAD = 200;

/** Carries one worker's leased deliveries to their outcomes, side by side, and writes those in batches. */
export class Dispatcher {
  readonly #credentials = new CredentialCache();
  readonly #shared: Shared = { share: new FairShare(), issues: new IssueReader(), isUpgraded: false };
  /** With the time at which each was started. */
  readonly #inFlight = new Map<Claimed, number>();
  readonly #endpoints = new Map<string, Endpoint>();
  readonly #limiters = new Map<string, RequestLimiter>();
  #outcomes: Outcome[] = [];
  /** Written, but not yet counted towards their endpoints' health. */
  #uncounted: Results[] = [];
  #queues: Workload['queues'] = new Map();
  #hasLoggedFault = false;

  constructor(
    private readonly settings: SettingsCache,
    private readonly onOutcome: () => void,
  ) {}

  get rowsInFlight(): number {
    return this.#inFlight.size;
  }

  /** What the deliveries under way, and the results that are not yet written, may still take of the worker's calls. */
  get callsOwed(): number {
    const costOf = (calls: (endpoint: Endpoint) => number, endpointIds: string[]): number =>
      endpointIds.flatMap((id) => this.#endpoints.get(id) ?? []).reduce((sum, endpoint) => sum + calls(endpoint), 0);
    const sending = [...this.#inFlight.keys()].map(({ endpointId }) => endpointId);
    const unjudged = [...this.#outcomes, ...this.#uncounted].map(({ endpointId }) => endpointId);
    return costOf(callsForDelivery, sending) + costOf(callsForEndpoint, unique([...sending, ...unjudged]));
  }

  get bytesInFlight(): number {
    return [...this.#inFlight.keys()].reduce((sum, row) => sum + row.bytes, 0);
  }

  hasStartedSince(time: number): boolean {
    for (const startedAt of this.#inFlight.values()) if (startedAt >= time) return true;
    return false;
  }

  get unsettled(): number {
    return this.#outcomes.length + this.#uncounted.length;
  }

  /** How many more may be leased, beside the `leased` ones. It goes ahead only where all of those are its own. */
  freeSlots(endpoint: Endpoint, leased: number): number {
    const sending = [...this.#inFlight.keys()].filter(({ state }) => state === 'sending');
    const count = (rows: { endpointId: string }[]): number =>
      rows.filter((row) => row.endpointId === endpoint.id).length;
    const own = count(sending) + count(this.#outcomes.filter(({ attempt }) => attempt));
    const goesAhead = own >= leased && this.#limiters.get(endpoint.id)?.isResponsive && !paceOf(endpoint, Date.now());
    return goesAhead ? SLOTS_AHEAD - count(sending) : ENDPOINT_CONCURRENCY - Math.max(leased, count(sending));
  }

  get responsive(): Responsive {
    const versions = [...this.#limiters].map(([id, { responsiveVersion }]) => [id, responsiveVersion]);
    return Object.fromEntries(versions.filter(([, version]) => version !== undefined));
  }

  /** Takes endpoints as they now stand, and as the last leader found them. */
  heed({ queues, snapshot }: Workload, responsive: Responsive): void {
    for (const [id, version] of Object.entries(responsive))
      if (!this.#limiters.has(id) && queues.get(id)?.endpoint.health === null)
        this.#limiters.set(id, new RequestLimiter(version, true));
    this.#shared.isUpgraded = snapshot.isUpgraded;
    this.#queues = queues;
    for (const { endpoint } of queues.values()) this.#limiters.get(endpoint.id)?.heed(endpoint);
  }

  /** Shows that this worker is alive, where its leases could keep another from an endpoint. */
  async heartbeat(): Promise<void> {
    const isCrowded = (rows: [Claimed, ...Claimed[]]): boolean =>
      rows.length + (this.#queues.get(rows[0].endpointId)?.open.sending?.count ?? 0) >= ENDPOINT_CONCURRENCY / 2;
    const leases = [...groupBy(this.#inFlight.keys(), ({ endpointId }) => endpointId).values()].flatMap((rows) =>
      isCrowded(rows) ? rows : rows.filter(({ state }) => state === 'checking'),
    );
    const now = Date.now();
    if (!leases.some(({ updatedAt }) => updatedAt <= now - HEARTBEAT_LAPSE_MS / 2)) return;
    for (const row of leases) row.updatedAt = now;
    await recordHeartbeat(leases.map((row) => putBack(row, 0))).catch((error) => logFault('a heartbeat', error));
  }

  /** Has the first read of each issue bring what all these deliveries will need of it. */
  expect(rows: Pick<Waiting, 'endpointId' | 'subject' | 'messageId' | 'carried'>[]): void {
    const optionsOf = (id: string): Endpoint['options'] | undefined => this.#queues.get(id)?.endpoint.options;
    this.#shared.issues.expect(
      rows.flatMap((row) =>
        row.subject ? { issueId: row.subject, occasion: occasionOf(row), options: optionsOf(row.endpointId) } : [],
      ),
    );
  }

  /** For deliveries that need no more work than being written back. */
  report(outcomes: Outcome[]): void {
    this.#outcomes.push(...outcomes);
  }

  /** Here and in `send`, what needs Jira is a task of its own, so that the rest do not wait for its answer. */
  screen(assignments: Assignment[]): void {
    this.expect(assignments.map(({ row }) => row));
    for (const task of groupBy(assignments, isScreenedByJira).values())
      this.#start(task, 'check the filters', async (part) => this.report(await screen(part, this.#shared)));
  }

  send(assignments: Assignment[]): void {
    const byReadiness = groupBy(assignments, (each) => each.row.prepared && !needsRecheck(each));
    this.#sendPrepared(byReadiness.get(true) ?? []);
    for (const task of groupBy(byReadiness.get(false) ?? [], isPreparedByJira).values()) {
      this.#start(task, 'make the request', async (part) => {
        const { ready, ended } = await prepare(part, this.#shared);
        this.report(ended);
        // Copies, since this task's own rows stop counting as in flight when it ends.
        this.#sendPrepared(ready.map(({ row, endpoint }) => ({ row: { ...row }, endpoint })));
      });
    }
  }

  /**
   * Outcomes are kept until they are written, so a fault here does not turn into a repeated send.
   * True when they may have freed or scheduled work that the last snapshot does not show.
   */
  async settle(): Promise<boolean> {
    const outcomes = [...this.#outcomes];
    const unwritten = await isolateFaults(outcomes, async (part) => {
      // Before the results, so that a crash in between leaves no line asleep.
      await recheckLines(part.filter((outcome) => this.#mayFreeItsLine(outcome)));
      await settleDeliveries(part);
      this.#uncounted.push(...resultsByEndpoint(part, this.#endpoints));
    });
    this.#outcomes = [...worthRepeating(unwritten), ...this.#outcomes.slice(outcomes.length)];
    const uncounted = await isolateFaults(this.#uncounted, (part) => recordHealth(part, this.settings));
    this.#uncounted = worthRepeating(uncounted);
    await tellOfLongFaults(outcomes.flatMap(({ faults, dueAt }) => (faults > 0 ? { faults, retryAt: dueAt } : [])));
    await this.heartbeat();
    const [faulted] = [...unwritten, ...uncounted];
    if (faulted) throw faulted.error;
    return !outcomes.every((outcome) => this.#changesNothing(outcome));
  }

  /** A success at an endpoint that is well and had nothing else open. */
  #changesNothing({ state, endpointId }: Outcome): boolean {
    const { endpoint, open = {} } = this.#queues.get(endpointId) ?? {};
    const hasMore = open.sending || open.held || (open.pending?.dueAt ?? Infinity) <= Date.now();
    return state === 'succeeded' && !hasMore && endpoint?.health === null && !endpoint.options.ordered;
  }

  #mayFreeItsLine({ endpointId, dueAt }: Outcome): boolean {
    const queue = this.#queues.get(endpointId);
    const isOrdered = (this.#endpoints.get(endpointId) ?? queue?.endpoint)?.options.ordered;
    return isOrdered ? dueAt === null : queue?.open.held !== undefined;
  }

  #sendPrepared(assignments: Assignment[]): void {
    const unread = assignments.filter(({ row }) => row.content === null).map(({ row }) => row);
    const loading = isolateFaults(unread, loadContent);
    for (const assignment of assignments) {
      this.#start([assignment], 'send it', async () => {
        const isUnread = assignment.row.content === null;
        const faulted = isUnread && (await loading).find(({ item }) => item === assignment.row);
        if (faulted) return this.#reportFaults([{ ...faulted, item: assignment }], 'read its body');
        const outcome = await this.#limiterOf(assignment.endpoint).inTurn(() => this.#attempt(assignment));
        this.report([outcome ?? putBack(assignment.row, 0)]);
      });
    }
  }

  #limiterOf({ id, version }: Endpoint): RequestLimiter {
    const limiter = this.#limiters.get(id) ?? new RequestLimiter(version);
    this.#limiters.set(id, limiter);
    return limiter;
  }

  async #attempt({ row, endpoint }: Assignment): Promise<Outcome> {
    if (row.content === null) return withoutPayload(row);
    const credentials = await this.#credentials.of(endpoint);
    // Once the lease ends another worker may send it too.
    if (Date.now() + endpoint.options.timeoutSeconds * SECOND + SETTLE_MARGIN_MS > row.dueAt) return putBack(row, 0);
    const webhook = {
      id: webhookIdOf(row),
      body: row.content,
      contentType: row.hasOwnBody ? null : row.contentType,
      extras: row.extras,
      retries: row.failures,
    };
    return afterSend(row, endpoint, await sendWebhook(endpoint, credentials, webhook), isBreakerOpen(endpoint));
  }

  /** A fault here is not the receiver's: the deliveries that meet it go back with its cause, and no attempt used. */
  #start(assignments: Assignment[], doing: string, task: (part: Assignment[]) => Promise<void>): void {
    for (const { row, endpoint } of assignments) {
      this.#inFlight.set(row, Date.now());
      this.#endpoints.set(endpoint.id, endpoint);
    }
    void isolateFaults(assignments, task).then((faulted) => {
      this.#reportFaults(faulted, doing);
      for (const { row } of assignments) this.#inFlight.delete(row);
      if (this.#outcomes.length > 0 || this.#inFlight.size === 0) this.onOutcome();
    });
  }

  #reportFaults(faulted: Faulted<Assignment>[], doing: string): void {
    // Forge allows few log lines, and each delivery shows its own cause.
    if (faulted[0] && !this.#hasLoggedFault) logFault('a delivery', faulted[0].error);
    this.#hasLoggedFault ||= faulted.length > 0;
    this.report(faulted.map((each) => afterSetback(each.item.row, setbackOfPart(each, each.item.row.faults), doing)));
  }
}

/** A result that can never be written is let go, and its lease then runs out as if the worker had stopped. */
function worthRepeating<Item>(faulted: Faulted<Item>[]): Item[] {
  return faulted.filter(({ error, isOwn }) => isPassing(error) || !isOwn).map(({ item }) => item);
}
