import { and, eq, inArray, type SQL, sql } from 'drizzle-orm';
import { type DeliveryState, WAITING_STATES } from '../../model/delivery';
import type { Endpoint } from '../../model/endpoint';
import { chunk } from '../../platform/collections';
import { wireBytes } from '../../platform/text';
import { inBatches, rewrittenBytes, TOUCHED_BYTES, withShrinkingLimit } from '../../store/driver/bounded';
import { db, hasIdOf, perRow } from '../../store/driver/db';
import { insertNew } from '../../store/driver/insert-new';
import { planned, unindexed } from '../../store/driver/plan';
import { bodyBytes, costOfRewriting, rewriteRows } from '../../store/driver/rewrite';
import { WRITE_BYTES } from '../../store/driver/statement';
import { type AttemptRow, attempts, deliveries, endpoints } from '../../store/schema/pipeline';
import { type Leased, stillLeased } from '../sql/leased';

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

interface Sized extends Leased {
  /** The size of the body that its row holds, which any write to the row rewrites. */
  bodyBytes: number;
}

const ROWS = { rows: 600, sizeOf: ({ bodyBytes }: Sized): number => rewrittenBytes(bodyBytes) };

/** What becomes of a leased delivery. */
export interface Settlement extends Sized {
  state: DeliveryState;
  dueAt: number | null;
  reason: string | null;
  failures: number;
  interruptions: number;
  faults: number;
  manual: boolean;
  unchecked: boolean;
  isRemoved?: boolean;
  /** It is a window that its filters stopped only as it was about to be sent. */
  isDissolved?: boolean;
  attempt?: AttemptRow;
}

/** The log is written first, so no delivery is ever finished without its attempt. Each write is safe to repeat. */
export async function settleDeliveries(all: Settlement[]): Promise<void> {
  const removed = all.filter(({ isRemoved }) => isRemoved);
  await inBatches(removed, ROWS, (batch) => db.delete(deliveries).where(stillLeased(batch)));
  const settlements = all.filter(({ isRemoved }) => !isRemoved);
  const logged = settlements.flatMap((settlement) => settlement.attempt ?? []);
  await inBatches(logged, { rows: 600, bytes: WRITE_BYTES, sizeOf: wireBytes }, (batch) => insertNew(attempts, batch));
  // Each row is named in up to ten lists, and a request has less room than the rows that it rewrites.
  const sizeOf = (row: Settlement): number =>
    Math.max(ROWS.sizeOf(row), (wireBytes(row.reason) + 10 * wireBytes(row.id)) * (TOUCHED_BYTES / WRITE_BYTES));
  await inBatches(settlements, { ...ROWS, sizeOf }, async (batch) => {
    const each = (field: Exclude<keyof Settlement, 'attempt' | 'isRemoved' | 'isDissolved'>): SQL =>
      perRow(deliveries.id, batch, (row) => row[field]);
    await db
      .update(deliveries)
      .set({
        state: each('state'),
        dueAt: each('dueAt'),
        reason: each('reason'),
        failures: each('failures'),
        interruptions: each('interruptions'),
        faults: each('faults'),
        manual: each('manual'),
        unchecked: each('unchecked'),
        leaseToken: null,
        updatedAt: Date.now(),
      })
      .where(stillLeased(batch));
  });
  await dissolveWindows(settlements.filter(({ isDissolved }) => isDissolved));
}

/** Leaves each edit filtered by itself, as screening would have, so that a replay screens each again. */
async function dissolveWindows(windows: Settlement[]): Promise<void> {
  const { id, carrierId, state, reason, prepared } = deliveries;
  await inBatches(windows, { rows: ROWS.rows }, async (batch) => {
    // The lease may have passed to a worker that has sent it.
    const isFiltered = and(hasIdOf(id, batch), unindexed(and(eq(state, 'filtered'), eq(prepared, false))));
    const stopped = await db.select({ id, reason }).from(deliveries).where(isFiltered);
    if (stopped.length === 0) return;
    await db
      .update(deliveries)
      .set({
        state: 'filtered',
        reason: perRow(carrierId, stopped, (row) => row.reason),
        windowId: null,
        carried: 0,
        carrierId: null,
      })
      .where(hasIdOf(carrierId, stopped));
    await db
      .update(deliveries)
      .set({ windowId: null, carried: 0 })
      .where(and(hasIdOf(id, stopped), isFiltered));
  });
}

/** Tells other workers that these leases are in living hands. */
export async function recordHeartbeat(leases: Sized[]): Promise<void> {
  await inBatches(leases, ROWS, (batch) =>
    db.update(deliveries).set({ updatedAt: Date.now() }).where(stillLeased(batch)),
  );
}
