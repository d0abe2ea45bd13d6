import { and, eq, type SQL, sql } from 'drizzle-orm';
import type { DeliveryState, RequestExtras } from '../model/delivery';
import { wireBytes } from '../platform/text';
import { inBatches, rewrittenBytes } from './bounded';
import { db, hasIdOf, perRow, rowsChanged } from './db';
import { insertNew } from './insert-new';
import { type AttemptRow, attempts, deliveries } from './schema/pipeline';
import { WRITE_BYTES } from './statement';

interface Leased {
  id: string;
  leaseToken: string;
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
  manual: boolean;
  attempt?: AttemptRow;
}

/** A worker whose lease has passed to another writes nothing. */
function stillLeased(rows: Leased[]): SQL | undefined {
  return and(
    hasIdOf(deliveries.id, rows),
    eq(
      deliveries.leaseToken,
      perRow(deliveries.id, rows, (row) => row.leaseToken),
    ),
  );
}

/** The log is written first, so no delivery is ever finished without its attempt. Both writes are safe to repeat. */
export async function settleDeliveries(settlements: Settlement[]): Promise<void> {
  const logged = settlements.flatMap((settlement) => settlement.attempt ?? []);
  await inBatches(logged, { rows: 600, bytes: WRITE_BYTES, sizeOf: wireBytes }, (batch) => insertNew(attempts, batch));
  await inBatches(settlements, ROWS, async (batch) => {
    const each = (field: Exclude<keyof Settlement, 'attempt'>): SQL =>
      perRow(deliveries.id, batch, (row) => row[field]);
    await db
      .update(deliveries)
      .set({
        state: each('state'),
        dueAt: each('dueAt'),
        reason: each('reason'),
        failures: each('failures'),
        interruptions: each('interruptions'),
        manual: each('manual'),
        leaseToken: null,
        updatedAt: Date.now(),
      })
      .where(stillLeased(batch));
  });
}

/** Tells other workers that these leases are in living hands. */
export async function recordHeartbeat(leases: Sized[]): Promise<void> {
  await inBatches(leases, ROWS, (batch) =>
    db.update(deliveries).set({ updatedAt: Date.now() }).where(stillLeased(batch)),
  );
}

export interface PreparedRequest extends Leased {
  /** Null when the message's payload is the body. */
  body: string | null;
  bytes: number;
  extras: RequestExtras | null;
}

/** Fixes the bytes before they are first sent, so that every repeat is identical. Gives the ones safe to send. */
export async function storePrepared<Request extends PreparedRequest>(requests: Request[]): Promise<Request[]> {
  const stored: Request[] = [];
  const sizeOf = (request: Request): number => (request.body ? request.bytes : 0) + 2 * wireBytes(request.extras) + 300;
  await inBatches(requests, { rows: 600, bytes: WRITE_BYTES, sizeOf }, async (batch) => {
    const written = await rowsChanged(
      db
        .update(deliveries)
        .set({
          prepared: true,
          body: perRow(deliveries.id, batch, (row) => row.body),
          bytes: perRow(deliveries.id, batch, (row) => row.bytes),
          extras: perRow(deliveries.id, batch, (row) => row.extras && JSON.stringify(row.extras)),
        })
        .where(and(stillLeased(batch), sql`not ${deliveries.prepared}`)),
    );
    // A shortfall means that the lease has run out; whoever takes the rows up sends them.
    if (written === batch.length) stored.push(...batch);
  });
  return stored;
}
