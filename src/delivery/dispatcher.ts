import type { Endpoint } from '../model/endpoint';
import { groupBy } from '../platform/collections';
import { logFault } from '../platform/log';
import { SECOND } from '../platform/time';
import { type Claimed, loadContent } from '../store/claim';
import { unpackText } from '../store/schema/packed-text';
import { settleDeliveries } from '../store/settle';
import { type Assignment, PAYLOAD_GONE, webhookIdOf } from './assignment';
import { CredentialCache } from './credentials';
import { isEnrichedByJira } from './enrich';
import { isBreakerOpen } from './health';
import { afterSend, deferred, endedUnsent, type Outcome } from './outcomes';
import { prepare } from './prepare';
import { recordHealth } from './record-health';
import { isScreenedByJira, screen } from './screen';
import { sendWebhook } from './send';
import { SendLine } from './send-line';

const AFTER_FAULT_MS = 5 * SECOND;
/** Left on a lease, beyond the timeout, for writing the result. */
const SETTLE_MARGIN_MS = 5 * SECOND;

/** Carries one worker's leased deliveries to their outcomes, side by side, and writes those in batches. */
export class Dispatcher {
  readonly #credentials = new CredentialCache();
  /** With the time at which each was started. */
  readonly #inFlight = new Map<Claimed, number>();
  readonly #endpoints = new Map<string, Endpoint>();
  readonly #lines = new Map<string, SendLine>();
  #outcomes: Outcome[] = [];

  constructor(private readonly onOutcome: () => void) {}

  get rowsInFlight(): number {
    return this.#inFlight.size;
  }

  get bytesInFlight(): number {
    return [...this.#inFlight.keys()].reduce((sum, row) => sum + row.bytes, 0);
  }

  hasStartedSince(time: number): boolean {
    for (const startedAt of this.#inFlight.values()) if (startedAt >= time) return true;
    return false;
  }

  get unsettled(): number {
    return this.#outcomes.length;
  }

  /** True when the endpoint is brisk, and all of the `leased` deliveries that are being sent to it are this worker's. */
  maySendAhead(endpointId: string, leased: number): boolean {
    if (!this.#lines.get(endpointId)?.isBrisk) return false;
    const own = [
      ...[...this.#inFlight.keys()].filter(({ state }) => state === 'sending'),
      ...this.#outcomes.filter(({ attempt }) => attempt),
    ];
    return own.filter((row) => row.endpointId === endpointId).length >= leased;
  }

  /** Takes endpoints as they now stand. */
  heed(endpoints: Endpoint[]): void {
    for (const endpoint of endpoints) this.#lines.get(endpoint.id)?.heed(endpoint);
  }

  /** For deliveries that need no more work than being written back. */
  report(outcomes: Outcome[]): void {
    this.#outcomes.push(...outcomes);
  }

  /** Here and in `send`, what needs Jira is a task of its own, so that the rest do not wait for its answer. */
  screen(assignments: Assignment[]): void {
    unpackClaimed(assignments);
    for (const task of groupBy(assignments, isScreenedByJira).values())
      this.#start(task, async () => this.report(await screen(task)));
  }

  send(assignments: Assignment[]): void {
    unpackClaimed(assignments);
    const byReadiness = groupBy(assignments, ({ row }) => row.prepared);
    this.#sendPrepared(byReadiness.get(true) ?? []);
    for (const task of groupBy(byReadiness.get(false) ?? [], isEnrichedByJira).values()) {
      this.#start(task, async () => {
        const { ready, ended } = await prepare(task);
        this.report(ended);
        this.#sendPrepared(ready);
      });
    }
  }

  /** Outcomes are kept until they are written, so a fault here does not turn into a repeated send. */
  async settle(): Promise<void> {
    const outcomes = [...this.#outcomes];
    if (outcomes.length === 0) return;
    await settleDeliveries(outcomes);
    await recordHealth(outcomes, this.#endpoints);
    this.#outcomes = this.#outcomes.slice(outcomes.length);
  }

  #sendPrepared(assignments: Assignment[]): void {
    const large = assignments.filter(({ row }) => row.content === null).map(({ row }) => row);
    const loading = large.length ? loadContent(large) : undefined;
    for (const assignment of assignments) {
      this.#start([assignment], async () => {
        if (assignment.row.content === null) await loading;
        const outcome = await this.#lineTo(assignment.endpoint).inTurn(() => this.#attempt(assignment));
        this.report([outcome ?? deferred(assignment.row, 0)]);
      });
    }
  }

  #lineTo({ id, version }: Endpoint): SendLine {
    const line = this.#lines.get(id) ?? new SendLine(version);
    this.#lines.set(id, line);
    return line;
  }

  async #attempt({ row, endpoint }: Assignment): Promise<Outcome> {
    if (row.content === null) return endedUnsent(row, 'failed', PAYLOAD_GONE);
    const credentials = await this.#credentials.of(endpoint);
    // Once the lease ends another worker may send it too.
    if (Date.now() + endpoint.options.timeoutSeconds * SECOND + SETTLE_MARGIN_MS > row.dueAt) return deferred(row, 0);
    const webhook = {
      id: webhookIdOf(row),
      body: row.content,
      contentType: row.hasOwnBody ? null : row.contentType,
      extras: row.extras,
      retries: row.failures,
    };
    return afterSend(row, endpoint, await sendWebhook(endpoint, credentials, webhook), isBreakerOpen(endpoint));
  }

  /** A fault of the platform's is not the receiver's: the deliveries go back, with no attempt used. */
  #start(assignments: Assignment[], task: () => Promise<void>): void {
    if (assignments.length === 0) return;
    for (const { row, endpoint } of assignments) {
      this.#inFlight.set(row, Date.now());
      this.#endpoints.set(endpoint.id, endpoint);
    }
    task()
      .catch((error) => {
        if (this.#outcomes.length === 0) logFault('a delivery', error);
        this.report(assignments.map(({ row }) => deferred(row, AFTER_FAULT_MS * (1 + Math.random()))));
      })
      .finally(() => {
        for (const { row } of assignments) this.#inFlight.delete(row);
        if (this.#outcomes.length > 0 || this.#inFlight.size === 0) this.onOutcome();
      });
  }
}

/** The claim reads a payload in an expression, which passes by the column's own unpacking. */
function unpackClaimed(assignments: Assignment[]): void {
  for (const { row } of assignments) if (row.content !== null && !row.hasOwnBody) row.content = unpackText(row.content);
}
