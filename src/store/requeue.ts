import { and, count, eq, gte, inArray, lte, sql } from 'drizzle-orm';
import { type DeliveryState, WAITING_STATES } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { db, renamed, rowsChanged } from './db';
import { deliveries, endpoints, messages } from './schema/pipeline';

export type Replayable = Awaited<ReturnType<typeof selectReplayable>>[number];

/** `bytes` is the size of the message, not of the body that was made from it. */
export function selectReplayable(ids: string[]) {
  const { id, messageId, endpointId, type, subject, occurredAt, tiebreak, state, prepared } = deliveries;
  const { windowId, batchId, carrierId, carried, replayOf } = deliveries;
  return db
    .select({
      ...{ id, messageId, endpointId, type, subject, occurredAt, tiebreak, state, prepared },
      ...{ windowId, batchId, carrierId, carried, replayOf },
      bytes: renamed(messages.bytes, 'message_bytes'),
      problem: messages.problem,
    })
    .from(deliveries)
    .innerJoin(messages, eq(messages.id, messageId))
    .where(inArray(id, ids));
}

/**
 * Starts finished deliveries over, with a fresh retry schedule. One that never got as far as a request
 * is screened again. Those that changed after `finishedBy` are left, so that a repeated call does not send them twice.
 */
export function requeueDeliveries(
  ids: string[],
  from: readonly DeliveryState[],
  endpoint: Endpoint,
  finishedBy: number,
): Promise<number> {
  const now = Date.now();
  const isSealed = sql`${deliveries.prepared} or ${deliveries.windowId} is not null or ${deliveries.batchId} is not null
    or ${deliveries.replayOf} is not null`;
  return rowsChanged(
    db
      .update(deliveries)
      .set({
        state: sql`if(${isSealed}, ${endpoint.options.ordered ? 'held' : 'pending'}, 'screening')`,
        dueAt: now,
        reason: null,
        failures: 0,
        interruptions: 0,
        manual: true,
        updatedAt: now,
      })
      .where(and(inArray(deliveries.id, ids), inArray(deliveries.state, from), lte(deliveries.updatedAt, finishedBy))),
  );
}

/** Brings a waiting retry forward. */
export async function hastenDeliveries(ids: string[], unchangedSince: number): Promise<void> {
  const now = Date.now();
  await db
    .update(deliveries)
    .set({ dueAt: now, manual: true, updatedAt: now })
    .where(
      and(inArray(deliveries.id, ids), eq(deliveries.state, 'pending'), lte(deliveries.updatedAt, unchangedSince)),
    );
}

/** Ends the retries, and the standing failure, of deliveries whose events a replay now sends. */
export async function supersedeDeliveries(ids: string[]): Promise<void> {
  await db
    .update(deliveries)
    .set({ state: 'canceled', reason: "Replayed with today's transform.", dueAt: null, updatedAt: Date.now() })
    .where(and(inArray(deliveries.id, ids), inArray(deliveries.state, [...WAITING_STATES, 'failed'])));
}

/** The endpoints at which at least this many replayed deliveries are due and still await their attempt. */
export async function selectBusyWithReplays(endpointIds: string[], least: number): Promise<string[]> {
  const rows = await db
    .select({ endpointId: deliveries.endpointId })
    .from(deliveries)
    .where(
      and(
        inArray(deliveries.state, ['screening', 'pending']),
        inArray(deliveries.endpointId, endpointIds),
        lte(deliveries.dueAt, Date.now()),
        eq(deliveries.manual, true),
      ),
    )
    .groupBy(deliveries.endpointId)
    .having(gte(count(), least));
  return rows.map(({ endpointId }) => endpointId);
}

const ABANDON_ROWS = 2000;

/** Ends the waiting deliveries of an endpoint that takes none. Its status is read again, in case it was just enabled. */
export function abandonWaiting(endpoint: Endpoint, state: DeliveryState, reason: string): Promise<number> {
  const stillSo = sql`(select status from ${endpoints} where ${endpoints.id} = ${endpoint.id}) = ${endpoint.status}`;
  // A marked group is left for sealing to fold: its members must end as one.
  const isMidSeal = sql`(state = 'collecting' and window_id is not null) or (state = 'batching' and batch_id is not null)`;
  return rowsChanged(
    db
      .update(deliveries)
      .set({ state, reason, dueAt: null, updatedAt: Date.now() })
      .where(
        and(
          inArray(deliveries.state, WAITING_STATES),
          eq(deliveries.endpointId, endpoint.id),
          sql`not (${isMidSeal})`,
          stillSo,
        ),
      )
      .limit(ABANDON_ROWS),
  );
}
