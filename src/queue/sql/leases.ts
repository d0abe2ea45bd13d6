import { and, eq, inArray, lte, type SQL, sql } from 'drizzle-orm';
import { CLAIM_ROWS, type Claimed } from '../../delivery/sql/leased';
import { type Waiting, waitingColumns } from '../../delivery/sql/waiting';
import { LEASED_STATES, type LeasedState } from '../../model/delivery';
import { shortToken } from '../../platform/ids';
import { inBatches, rewrittenBytes } from '../../store/driver/bounded';
import { db, hasIdOf, perRow, rowsChanged } from '../../store/driver/db';
import { unindexed } from '../../store/driver/plan';
import { deliveries } from '../../store/schema/pipeline';

export interface ClaimRequest {
  state: LeasedState;
  leaseMs: number;
  /** The payload is sent as it is, so the claim itself can fix the bytes to send. */
  isSentAsIs(row: Waiting): boolean;
}

/** Leases these rows under one new token, but for those that have changed since they were read. */
export async function claimDeliveries(rows: Waiting[], request: ClaimRequest): Promise<Claimed[]> {
  const now = Date.now();
  const lease = { state: request.state, leaseToken: shortToken(), dueAt: now + request.leaseMs, updatedAt: now };
  const isPrepared = (row: Waiting): boolean => row.prepared || request.isSentAsIs(row);
  const sizeOf = (row: Waiting): number => rewrittenBytes(row.prepared ? row.bytes : 0);
  let leased = 0;
  let fault: { error: unknown } | undefined;
  await inBatches(rows, { rows: CLAIM_ROWS, sizeOf }, async (batch) => {
    leased += await rowsChanged(
      db
        .update(deliveries)
        .set({ ...lease, prepared: perRow(deliveries.id, batch, isPrepared) })
        .where(and(hasIdOf(deliveries.id, batch), isAsRead(batch, now))),
    );
  }).catch((error) => {
    // A claim that failed may have committed, and leases that nobody takes up would count against their deliveries.
    fault = { error };
  });
  const won = leased === rows.length ? rows : await stillUnder(lease, rows);
  if (fault && won.length === 0) throw fault.error;
  return won.map((row) => Object.assign(toClaimed(row), lease, { prepared: isPrepared(row) }));
}

/** Every column that a worker acts on and that another may have written since. */
function isAsRead(rows: Waiting[], now: number): SQL {
  const same = (column: SQL, value: (row: Waiting) => string | number | boolean): SQL =>
    sql`(${column}) = ${perRow(deliveries.id, rows, value)}`;
  const fields = [
    'state',
    'failures',
    'interruptions',
    'faults',
    'manual',
    'unchecked',
    'prepared',
    'carried',
  ] as const;
  return unindexed(
    and(
      lte(deliveries.dueAt, now),
      ...fields.map((field) => same(sql`${deliveries[field]}`, (row) => row[field])),
      same(sql`window_id is null`, (row) => row.windowId === null),
      same(sql`batch_id is null`, (row) => row.batchId === null),
    ),
  );
}

async function stillUnder({ leaseToken }: { leaseToken: string }, rows: Waiting[]): Promise<Waiting[]> {
  const held = await db
    .select({ id: deliveries.id })
    .from(deliveries)
    .where(and(hasIdOf(deliveries.id, rows), eq(deliveries.leaseToken, leaseToken)));
  const ids = new Set(held.map(({ id }) => id));
  return rows.filter(({ id }) => ids.has(id));
}

function toClaimed(row: Waiting): Claimed {
  const extras = row.isPosted ? { isPosted: true } : null;
  return { hasOwnBody: row.prepared, extras, contentType: null, content: null, ...row } as Claimed;
}

/** Leases that ended with no result. */
export async function selectExpired(now: number): Promise<Claimed[]> {
  const rows = await db
    .select(waitingColumns)
    .from(deliveries)
    .where(and(inArray(deliveries.state, LEASED_STATES), lte(deliveries.dueAt, now)))
    .limit(CLAIM_ROWS);
  return rows.map(toClaimed);
}
