// What can be done for each endpoint, and when. Pure.

import { LONG_PARK_MS } from '../delivery/order/ordering';
import { ENDPOINT_CONCURRENCY } from '../delivery/send/request-limiter';
import { isBreakerOpen, paceOf } from '../delivery/settle/health';
import type { OpenState } from '../model/delivery';
import { takesNothing } from '../model/endpoint';
import { MOST_JOBS_RUNNING } from '../model/job';
import { type EndpointQueue, HEARTBEAT_LAPSE_MS } from './sql/snapshot';
import type { Workload } from './workload';

export function dueOf(queue: EndpointQueue, state: OpenState): number {
  return queue.open[state]?.dueAt ?? Infinity;
}

/** Whoever has taken every slot goes on with the work. Others come back only to see that it is alive. */
const unlessFull = (dueAt: number, isFull: boolean, now: number): number =>
  isFull ? Math.max(dueAt, now + HEARTBEAT_LAPSE_MS) : dueAt;

/** One screening at a time, so that Jira is asked in batches. */
export function screenableAt(queue: EndpointQueue, now: number): number {
  if (takesNothing(queue.endpoint)) return Infinity;
  return unlessFull(dueOf(queue, 'screening'), Boolean(queue.open.checking?.live), now);
}

export function sendableAt(queue: EndpointQueue, now: number, slots = ENDPOINT_CONCURRENCY): number {
  const { endpoint, open } = queue;
  if (endpoint.status !== 'active') return Infinity;
  const dueAt = Math.max(dueOf(queue, 'pending'), paceOf(endpoint, now) ? endpoint.nextRequestAt : 0);
  return unlessFull(dueAt, (open.sending?.live ?? 0) >= slots, now);
}

/** An endpoint that takes less than is already due has nothing released. */
function releasableAt(queue: EndpointQueue, now: number): number {
  const { endpoint } = queue;
  const isStopped = endpoint.status !== 'active' || (isBreakerOpen(endpoint) && dueOf(queue, 'pending') <= now);
  return isStopped ? Infinity : dueOf(queue, 'held');
}

/** An endpoint that is no longer ordered may have rows parked from when it was. */
export function hasHeldToLookAt(queue: EndpointQueue, now: number): boolean {
  const at = releasableAt(queue, now);
  return at <= now || (!queue.endpoint.options.ordered && at < Infinity && at > now + LONG_PARK_MS / 2);
}

/** Updates that came in time and are still being screened belong in the window. */
export function hasWindowToSeal(queue: EndpointQueue, now: number): boolean {
  const dueAt = dueOf(queue, 'collecting');
  return dueAt <= now && dueAt < dueOf(queue, 'screening') && !queue.open.checking?.live;
}

export function hasBatchToSeal({ endpoint, open: { batching } }: EndpointQueue, now: number): boolean {
  return (
    batching !== undefined && (batching.dueAt <= now || batching.count >= (endpoint.options.batch?.maxEvents ?? 1))
  );
}

/** When a worker is next needed; with `after`, leaving out what was due by then. */
export function nextDueAt({ snapshot, queues, inboxDueAt }: Workload, after = -Infinity): number {
  const { at, jobs, dormantUntil } = snapshot;
  const times = [...queues.values()].flatMap((queue) => {
    const others = (['collecting', 'batching', 'checking', 'sending'] as const).map((state) => dueOf(queue, state));
    return [sendableAt(queue, at), screenableAt(queue, at), releasableAt(queue, at), ...others];
  });
  const jobsAt = unlessFull(jobs.dueAt, jobs.running >= MOST_JOBS_RUNNING, at);
  return Math.min(...[inboxDueAt, jobsAt, dormantUntil, ...times].filter((time) => time > after));
}
