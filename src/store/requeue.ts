import { and, eq, inArray, lte, sql } from 'drizzle-orm';
import { type DeliveryState, WAITING_STATES } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { db, rowsChanged } from './db';
import { deliveries, endpoints } from './schema/pipeline';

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
  const isSealed = sql`${deliveries.prepared} or ${deliveries.windowId} is not null or ${deliveries.batchId} is not null`;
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
export async function hastenDeliveries(ids: string[]): Promise<void> {
  await db
    .update(deliveries)
    .set({ dueAt: Date.now(), manual: true })
    .where(and(inArray(deliveries.id, ids), eq(deliveries.state, 'pending')));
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
