import { and, eq, inArray, lte, sql } from 'drizzle-orm';
import { type DeliveryState, WAITING_STATES } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { chunk } from '../platform/collections';
import { TOUCHED_BYTES, withShrinkingLimit } from './bounded';
import { db, renamed, selectRaw } from './db';
import { hintsFor, planned } from './plan';
import { bodyBytes, costOfRewriting, rewriteRows, type Sized } from './rewrite';
import { deliveries, endpoints, messages } from './schema/pipeline';
import { unindexed } from './unindexed';

export type Replayable = Awaited<ReturnType<typeof selectReplayable>>[number];

/** `bytes` is the size of the message, not of the body that was made from it. */
export function selectReplayable(ids: string[]) {
  const { id, messageId, endpointId, type, subject, occurredAt, tiebreak, state, prepared } = deliveries;
  const { windowId, batchId, carrierId, carried, replayOf } = deliveries;
  return db
    .select({
      id: planned(id, { deliveries: 'primary', messages: 'primary' }),
      ...{ messageId, endpointId, type, subject, occurredAt, tiebreak, state, prepared },
      ...{ windowId, batchId, carrierId, carried, replayOf },
      bytes: renamed(messages.bytes, 'message_bytes'),
      textBytes: bodyBytes(),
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
  rows: Sized[],
  from: readonly DeliveryState[],
  endpoint: Endpoint,
  finishedBy: number,
): Promise<number> {
  const now = Date.now();
  const isSealed = sql`${deliveries.prepared} or ${deliveries.windowId} is not null or ${deliveries.batchId} is not null
    or ${deliveries.replayOf} is not null`;
  return rewriteRows(rows, (ids) =>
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
      .where(
        and(
          inArray(deliveries.id, ids),
          unindexed(inArray(deliveries.state, from)),
          lte(deliveries.updatedAt, finishedBy),
        ),
      ),
  );
}

/** Brings a waiting retry forward. Gives the number of those that it did. */
export function hastenDeliveries(rows: Sized[], unchangedSince: number): Promise<number> {
  const now = Date.now();
  const isWaiting = unindexed(and(eq(deliveries.state, 'pending'), lte(deliveries.updatedAt, unchangedSince)));
  return rewriteRows(rows, (ids) =>
    db
      .update(deliveries)
      .set({ dueAt: now, manual: true, updatedAt: now })
      .where(and(inArray(deliveries.id, ids), isWaiting)),
  );
}

/** Ends the retries, and the standing failure, of deliveries whose events a replay now sends. */
export async function supersedeDeliveries(rows: Sized[]): Promise<void> {
  await rewriteRows(rows, (ids) =>
    db
      .update(deliveries)
      .set({ state: 'canceled', reason: "Replayed with today's transform.", dueAt: null, updatedAt: Date.now() })
      .where(and(inArray(deliveries.id, ids), unindexed(inArray(deliveries.state, [...WAITING_STATES, 'failed'])))),
  );
}

/** An endpoint with this many deliveries due has no room for a replay, whatever they are. */
const CROWDED_ROWS = 2000;

/** The endpoints that are crowded, or at which at least this many replayed deliveries are due and await their attempt. */
export async function selectBusyWithReplays(endpointIds: string[], least: number): Promise<string[]> {
  const firstDue = endpointIds.map(
    (
      id,
    ) => sql`(select ${hintsFor({ deliveries: 'by_due' })} endpoint_id, ${deliveries.manual} as is_replay from ${deliveries}
      where state in ('screening', 'pending') and endpoint_id = ${id} and due_at <= ${Date.now()} limit ${CROWDED_ROWS})`,
  );
  const rows = await selectRaw<{
    id: string;
  }>(sql`select endpoint_id as id from (${sql.join(firstDue, sql` union all `)}) due
    group by endpoint_id having sum(is_replay) >= ${least} or count(*) >= ${CROWDED_ROWS}`);
  return rows.map(({ id }) => id);
}

/** What one call ends: a few statements' worth. */
const ABANDONED = { rows: 2000, bytes: 4 * TOUCHED_BYTES };

/**
 * Ends some waiting deliveries of an endpoint that takes none, and gives their number. Its status is read again, in
 * case it was just enabled.
 */
export async function abandonWaiting(endpoint: Endpoint, state: DeliveryState, reason: string): Promise<number> {
  const stillSo = sql`(select status from ${endpoints} where ${endpoints.id} = ${endpoint.id}) = ${endpoint.status}`;
  // A marked group is left for sealing to fold: its members must end as one.
  const isMidSeal = sql`(state = 'collecting' and window_id is not null) or (state = 'batching' and batch_id is not null)`;
  const isWaiting = and(inArray(deliveries.state, WAITING_STATES), sql`not (${isMidSeal})`);
  const waiting = await withShrinkingLimit(ABANDONED.rows, (limit) =>
    db
      .select({ id: planned(deliveries.id, { deliveries: 'by_due' }), textBytes: bodyBytes() })
      .from(deliveries)
      .where(and(isWaiting, eq(deliveries.endpointId, endpoint.id)))
      .limit(limit),
  );
  const [first = []] = chunk(waiting, { ...ABANDONED, sizeOf: costOfRewriting });
  return rewriteRows(first, (ids) =>
    db
      .update(deliveries)
      .set({ state, reason, dueAt: null, updatedAt: Date.now() })
      .where(and(inArray(deliveries.id, ids), unindexed(isWaiting), stillSo)),
  );
}
