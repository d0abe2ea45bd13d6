// What can be done for each endpoint, and when. Pure.
import { isBreakerOpen, paceOf } from '../delivery/health';
import { ENDPOINT_CONCURRENCY } from '../delivery/send-line';
import type { DeliveryState, OpenState } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import type { Lane, Survey } from '../store/survey';

const dueOf = (lane: Lane, state: OpenState): number => lane.open[state]?.dueAt ?? Infinity;

export function isDue(lane: Lane, state: OpenState, now: number): boolean {
  return dueOf(lane, state) <= now;
}

export function takesNothing({ status }: Endpoint): boolean {
  return status === 'disabled' || status === 'deleted';
}

/** One screening at a time, so that Jira is asked in batches. */
export function screenableAt(lane: Lane): number {
  return lane.open.checking ? Infinity : dueOf(lane, 'screening');
}

export function freePlaces(lane: Lane, places = ENDPOINT_CONCURRENCY): number {
  return Math.max(0, places - (lane.open.sending?.count ?? 0));
}

/** When a request can next be started. A full lane is its workers' to go on with. */
export function sendableAt(lane: Lane, now: number, free = freePlaces(lane)): number {
  const { endpoint } = lane;
  if (endpoint.status !== 'active' || free === 0) return Infinity;
  return Math.max(dueOf(lane, 'pending'), paceOf(endpoint, now) ? endpoint.gateUntil : 0);
}

export function hasBatchToSeal(lane: Lane, now: number): boolean {
  const { batching } = lane.open;
  return (
    batching !== undefined && (batching.dueAt <= now || batching.count >= (lane.endpoint.options.batch?.maxEvents ?? 1))
  );
}

/** A release reads every held delivery, which is not worth it while the endpoint takes less than is already due. */
export function hasHeldToRelease(lane: Lane, now: number): boolean {
  const { endpoint, open } = lane;
  const isStopped = endpoint.status === 'paused' || isBreakerOpen(endpoint);
  return open.held !== undefined && !takesNothing(endpoint) && !(isStopped && isDue(lane, 'pending', now));
}

/** When a worker is next needed. Held deliveries have no time of their own: what holds them has. */
export function nextDueAt(survey: Survey, counted: (lane: Lane) => boolean = () => true): number {
  const laneTimes = survey.lanes.filter(counted).map((lane) => {
    const others = (['collecting', 'batching', 'checking', 'sending'] as const).map((state) => dueOf(lane, state));
    return Math.min(sendableAt(lane, survey.at), screenableAt(lane), ...others);
  });
  return Math.min(survey.unroutedIds.length > 0 ? survey.at : Infinity, survey.jobDueAt ?? Infinity, ...laneTimes);
}

/** Notes deliveries that this worker has just written, which spares it another survey. */
export function noteWaiting(
  survey: Survey,
  endpoints: Endpoint[],
  rows: { endpointId: string; state: DeliveryState; dueAt: number | null }[],
): void {
  const lanes = new Map(survey.lanes.map((lane) => [lane.endpoint.id, lane]));
  for (const endpoint of endpoints) lanes.set(endpoint.id, { endpoint, open: lanes.get(endpoint.id)?.open ?? {} });
  for (const { endpointId, state, dueAt } of rows) {
    const open = lanes.get(endpointId)?.open;
    if (!open || dueAt === null) continue;
    const before = open[state as OpenState];
    open[state as OpenState] = { dueAt: Math.min(dueAt, before?.dueAt ?? dueAt), count: (before?.count ?? 0) + 1 };
  }
  survey.lanes = [...lanes.values()];
}
