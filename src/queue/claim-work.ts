// Leases what is due, within one worker's share, and hands it to the dispatcher.

import type { Assignment } from '../delivery/assignment';
import { oneAtATime } from '../delivery/order/ordering';
import { sendsAsIs } from '../delivery/prepare/shape';
import { paceOf } from '../delivery/settle/health';
import { CLAIM_ROWS } from '../delivery/sql/leased';
import { selectDue, type Waiting } from '../delivery/sql/waiting';
import type { LeasedState } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { chunk, groupBy, interleave } from '../platform/collections';
import { SECOND } from '../platform/time';
import { claimNextRequest } from '../store/endpoints';
import { callsForDelivery, callsForEndpoint } from './call-costs';
import type { Dispatcher } from './dispatcher';
import { dueOf, screenableAt, sendableAt } from './due-times';
import { claimDeliveries } from './sql/leases';
import type { EndpointQueue } from './sql/snapshot';
import type { Workload } from './workload';

/** A lease lasts this much longer than the longest timeout in its claim. */
const LEASE_MARGIN_MS = 30 * SECOND;
const WORKER = { rows: 900, bytes: 12_000_000 };
/** Each paced endpoint costs a statement of its own. */
const PACED_ENDPOINTS = 20;

interface Claimer {
  dispatcher: Dispatcher;
  spareCalls(): number;
}

interface Claims {
  started: number;
  /** The ids of those that it tried to claim. */
  picked: Set<string>;
}

/** `fresh` deliveries were just written by this worker, and need not be read. */
export async function claimForScreening(workload: Workload, fresh: Waiting[], claimer: Claimer): Promise<Claims> {
  const now = Date.now();
  const due = workload.queuesWith((queue) => screenableAt(queue, now) <= now);
  // The workload counts the fresh ones, and the snapshot only those that have to be read.
  const asRead = due.map((queue) => workload.snapshot.queues.get(queue.endpoint.id) ?? queue);
  const picks = await pick('screening', asRead, fresh, claimer, () => Infinity);
  const assignments = await claim('checking', picks);
  claimer.dispatcher.screen(assignments);
  return { started: assignments.length, picked: idsIn(picks) };
}

export async function claimForSending(workload: Workload, fresh: Waiting[], claimer: Claimer): Promise<Claims> {
  const [now, { dispatcher }] = [Date.now(), claimer];
  const withFresh = new Set(fresh.map(({ endpointId }) => endpointId));
  const freeSlots = ({ endpoint, open }: EndpointQueue): number =>
    Math.min(dispatcher.freeSlots(endpoint, open.sending?.live ?? 0), paceOf(endpoint, now)?.requests ?? Infinity);
  const dueAt = ({ endpoint, open }: EndpointQueue): number => {
    const pending = { count: 0, live: 0, dueAt: Math.min(open.pending?.dueAt ?? Infinity, now) };
    return sendableAt({ endpoint, open: withFresh.has(endpoint.id) ? { pending } : open }, now, Infinity);
  };
  const due = workload.queuesWith((queue) => dueAt(queue) <= now && freeSlots(queue) > 0);
  due.sort((a, b) => dueAt(a) - dueAt(b));
  const picks = await withinPace(await pick('pending', due, fresh, claimer, freeSlots));
  const assignments = await claim('sending', picks);
  const { clear, held } = await oneAtATime(assignments);
  dispatcher.report(held);
  dispatcher.send(clear);
  return { started: assignments.length, picked: idsIn(picks) };
}

const idsIn = (picks: Picks): Set<string> => new Set([...picks.values()].flat().map(({ id }) => id));

type Picks = Map<Endpoint, Waiting[]>;

/** Equal shares with one left over, so that slow endpoints cannot take all of this worker's room. */
async function pick(
  state: 'screening' | 'pending',
  allDue: EndpointQueue[],
  fresh: Waiting[],
  { dispatcher, spareCalls }: Claimer,
  slotsOf: (queue: EndpointQueue) => number,
): Promise<Picks> {
  const room = Math.min(CLAIM_ROWS, (WORKER.rows - dispatcher.rowsInFlight) * (allDue.length / (allDue.length + 1)));
  const mostOf = (calls: (endpoint: Endpoint) => number): number =>
    Math.max(1, ...allDue.map(({ endpoint }) => calls(endpoint)));
  const [callsOnce, callsEach] = [mostOf(callsForEndpoint), mostOf(callsForDelivery)];
  const most = Math.max(0, Math.min(room, spareCalls() / (callsOnce + callsEach)));
  const due = interleave(allDue, ({ endpoint }) => endpoint.appId).slice(0, most);
  const bytes = (WORKER.bytes - dispatcher.bytesInFlight) / (due.length + 1);
  if (due.length === 0 || bytes <= 0) return new Map();
  const share = Math.floor(Math.min(room, (spareCalls() - callsOnce * due.length) / callsEach) / due.length);
  const limitOf = (queue: EndpointQueue): number => Math.min(share, slotsOf(queue));
  const quotas = due.flatMap((queue) =>
    dueOf(queue, state) <= Date.now() ? { endpointId: queue.endpoint.id, limit: limitOf(queue) } : [],
  );
  const rows = [...fresh, ...(quotas.length ? await selectDue(state, quotas) : [])];
  const distinct = [...new Map(rows.map((row) => [row.id, row])).values()].sort(
    (a, b) => Number(a.dueAt) - Number(b.dueAt),
  );
  const byEndpoint = groupBy(distinct, (row) => row.endpointId);
  return new Map(
    due.map((queue) => {
      const limits = { rows: limitOf(queue), bytes, sizeOf: (row: Waiting): number => row.bytes };
      return [queue.endpoint, chunk(byEndpoint.get(queue.endpoint.id) ?? [], limits)[0] ?? []];
    }),
  );
}

async function claim(state: LeasedState, picks: Picks): Promise<Assignment[]> {
  const endpoints = new Map([...picks.keys()].map((endpoint) => [endpoint.id, endpoint]));
  const endpointOf = ({ endpointId }: { endpointId: string }): Endpoint => endpoints.get(endpointId) as Endpoint;
  const longestTimeout = Math.max(0, ...[...picks.keys()].map(({ options }) => options.timeoutSeconds));
  const claimed = await claimDeliveries([...picks.values()].flat(), {
    state,
    leaseMs: Math.round(longestTimeout * SECOND) + LEASE_MARGIN_MS,
    isSentAsIs: (row) =>
      state === 'sending' && !row.unchecked && row.carried === 0 && row.batchId === null && sendsAsIs(endpointOf(row)),
  });
  return claimed.sort((a, b) => a.occurredAt - b.occurredAt).map((row) => ({ row, endpoint: endpointOf(row) }));
}

/** A throttled or probed endpoint goes to the one worker that moves its next time on, by as much as it will send. */
async function withinPace(picks: Picks): Promise<Picks> {
  let tried = 0;
  for (const [endpoint, rows] of picks) {
    const now = Date.now();
    const pace = rows.length > 0 && paceOf(endpoint, now);
    if (!pace) continue;
    const until = now + Math.ceil((pace.everyMs * rows.length) / pace.requests);
    if (tried++ < PACED_ENDPOINTS && (await claimNextRequest(endpoint.id, now, until))) endpoint.nextRequestAt = until;
    else picks.delete(endpoint);
  }
  return picks;
}
