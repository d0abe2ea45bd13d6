import { and, eq, inArray, lte, sql } from 'drizzle-orm';
import { type DeliveryState, WAITING_STATES } from '../../../model/delivery';
import type { Endpoint } from '../../../model/endpoint';
import { db, renamed, selectRaw } from '../../../store/driver/db';
import { hintsFor, planned, unindexed } from '../../../store/driver/plan';
import { bodyBytes, rewriteRows, type Sized } from '../../../store/driver/rewrite';
import { deliveries, messages } from '../../../store/schema/pipeline';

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
        faults: 0,
        broughtForward: false,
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
export function hastenDeliveries(
  rows: Sized[],
  unchangedSince: number,
  mark: { manual: true } | { broughtForward: true } = { manual: true },
): Promise<number> {
  const now = Date.now();
  const isWaiting = unindexed(and(eq(deliveries.state, 'pending'), lte(deliveries.updatedAt, unchangedSince)));
  return rewriteRows(rows, (ids) =>
    db
      .update(deliveries)
      .set({ dueAt: now, updatedAt: now, ...mark })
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
