import type { Assignment } from '../delivery/assignment';
import type { Dispatcher } from '../delivery/dispatcher';
import { paceOf } from '../delivery/health';
import { deferred, movedTo } from '../delivery/outcomes';
import { sendsAsIs } from '../delivery/shape';
import type { LeasedState } from '../model/delivery';
import { groupBy, unique } from '../platform/collections';
import { SECOND } from '../platform/time';
import { CLAIM_ROWS, type ClaimOrder, claimDeliveries } from '../store/claim';
import { passGate } from '../store/endpoints';
import type { Lane } from '../store/survey';
import { selectInFlight } from '../store/turns';
import { freePlaces, screenableAt, sendableAt, takesNothing } from './lanes';

/** A lease lasts this much longer than the longest timeout in its claim. */
const LEASE_MARGIN_MS = 30 * SECOND;
/** Leased at once for a brisk endpoint, so that one round of statements serves several rounds of requests. */
const PLACES_AHEAD = 200;
const WORKER_ROWS = 300;
const WORKER_BYTES = 12_000_000;
/** Each paced endpoint costs a statement of its own. */
const PACED_LANES = 20;

/** Leases what is due, within one worker's share, and hands it to the dispatcher. Each call tells whether it got any. */
export class Claimer {
  /** Lowered for an endpoint whose bodies are too large to hold many of. */
  readonly #rowsThatFit = new Map<string, number>();

  constructor(private readonly dispatcher: Dispatcher) {}

  async claimForScreening(lanes: Lane[], rowsAffordable: number): Promise<boolean> {
    const due = lanes.filter((lane) => !takesNothing(lane.endpoint) && screenableAt(lane) <= Date.now());
    const assignments = await this.#claim('checking', due, this.#share('checking', due, rowsAffordable));
    this.dispatcher.screen(assignments);
    return assignments.length > 0;
  }

  async claimForSending(lanes: Lane[], rowsAffordable: number): Promise<boolean> {
    const now = Date.now();
    const dueAt = (lane: Lane): number => sendableAt(lane, now, this.#freePlaces(lane));
    const due = lanes.filter((lane) => dueAt(lane) <= now).sort((a, b) => dueAt(a) - dueAt(b));
    const orders = await withinPace(this.#share('sending', due, rowsAffordable), due);
    const assignments = await this.#claim('sending', due, orders);
    this.dispatcher.send(await this.#oneAtATime(assignments));
    return assignments.length > 0;
  }

  #freePlaces(lane: Lane): number {
    const { endpoint, open } = lane;
    const goesAhead =
      !paceOf(endpoint, Date.now()) && this.dispatcher.maySendAhead(endpoint.id, open.sending?.count ?? 0);
    return freePlaces(lane, goesAhead ? PLACES_AHEAD : undefined);
  }

  /** Equal shares with one left over, so that slow endpoints cannot take every place in this worker. */
  #share(state: LeasedState, due: Lane[], rowsAffordable: number): ClaimOrder[] {
    const places = Math.floor((WORKER_ROWS - this.dispatcher.rowsInFlight) * (due.length / (due.length + 1)));
    const total =
      this.dispatcher.bytesInFlight >= WORKER_BYTES ? 0 : Math.min(CLAIM_ROWS, rowsAffordable, Math.max(places, 0));
    const each = Math.max(1, Math.floor(total / due.length));
    return due.slice(0, Math.max(0, total)).map((lane) => ({
      endpointId: lane.endpoint.id,
      limit: Math.min(
        each,
        state === 'sending' ? this.#freePlaces(lane) : Infinity,
        this.#rowsThatFit.get(lane.endpoint.id) ?? Infinity,
      ),
      sendsAsIs: state === 'sending' && sendsAsIs(lane.endpoint),
    }));
  }

  async #claim(state: LeasedState, lanes: Lane[], orders: ClaimOrder[]): Promise<Assignment[]> {
    if (orders.length === 0) return [];
    const longestTimeout = Math.max(...lanes.map(({ endpoint }) => endpoint.options.timeoutSeconds));
    const claimed = groupBy(
      await claimDeliveries(state, orders, Math.round(longestTimeout * SECOND) + LEASE_MARGIN_MS),
      (row) => row.endpointId,
    );
    const bytesEach = (WORKER_BYTES - this.dispatcher.bytesInFlight) / (claimed.size + 1);
    return lanes.flatMap(({ endpoint }) => {
      const rows = (claimed.get(endpoint.id) ?? []).sort((a, b) => a.occurredAt - b.occurredAt);
      let bytes = 0;
      const admitted = rows.filter((row, index) => {
        bytes += row.bytes;
        return index === 0 || bytes <= bytesEach;
      });
      if (admitted.length < rows.length) this.#rowsThatFit.set(endpoint.id, admitted.length);
      else if (bytes < bytesEach / 2) this.#rowsThatFit.delete(endpoint.id);
      this.dispatcher.report(rows.slice(admitted.length).map((row) => deferred(row, 0)));
      return admitted.map((row) => ({ row, endpoint }));
    });
  }

  /** Two workers can each release a delivery of one issue. Each looks after claiming, so at least one sees the other. */
  async #oneAtATime(assignments: Assignment[]): Promise<Assignment[]> {
    const isOrdered = ({ row, endpoint }: Assignment): boolean => endpoint.options.ordered && row.subject !== null;
    const endpointIds = unique(assignments.filter(isOrdered).map(({ endpoint }) => endpoint.id));
    if (endpointIds.length === 0) return assignments;
    const lineOf = (row: { endpointId: string; subject: string | null }): string => `${row.endpointId}:${row.subject}`;
    const inFlight = groupBy(await selectInFlight(endpointIds), lineOf);
    const clashes = (assignment: Assignment): boolean =>
      isOrdered(assignment) && (inFlight.get(lineOf(assignment.row))?.length ?? 0) > 1;
    this.dispatcher.report(assignments.filter(clashes).map(({ row }) => movedTo(row, 'held', Date.now(), row.reason)));
    return assignments.filter((assignment) => !clashes(assignment));
  }
}

async function withinPace(orders: ClaimOrder[], lanes: Lane[]): Promise<ClaimOrder[]> {
  const allowed: ClaimOrder[] = [];
  let gatesTried = 0;
  for (const order of orders) {
    const now = Date.now();
    const lane = lanes.find(({ endpoint }) => endpoint.id === order.endpointId);
    const pace = lane && paceOf(lane.endpoint, now);
    if (!pace) {
      allowed.push(order);
      continue;
    }
    // A rate above what one claim takes is met with shorter turns.
    const limit = Math.min(order.limit, pace.requests);
    const until = now + Math.ceil((pace.everyMs * limit) / pace.requests);
    if (gatesTried++ < PACED_LANES && (await passGate(order.endpointId, now, until))) allowed.push({ ...order, limit });
  }
  return allowed;
}
