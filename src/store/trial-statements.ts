// Statements that the self-check makes on scratch deliveries. These belong to no endpoint, so no worker sends them.
import { sql as forgeSql } from '@forge/sql';
import { and, asc, eq, lt, or } from 'drizzle-orm';
import { randomId } from '../platform/ids';
import { MINUTE } from '../platform/time';
import { db, rowsChanged } from './db';
import type { NewDelivery } from './inbox';
import { deliveries } from './schema/pipeline';

const SCRATCH_MESSAGE = 'msg_self_check';

/** Gives the work some due deliveries, oldest first, and removes them and any that a crashed check left. */
export async function withScratchDeliveries<T>(count: number, work: (rows: NewDelivery[]) => Promise<T>): Promise<T> {
  const endpointId = randomId('ep');
  const now = Date.now();
  const rows = Array.from(
    { length: count },
    (_, index): NewDelivery => ({
      ...{ id: randomId('dlv'), messageId: SCRATCH_MESSAGE, endpointId, type: 'self_check', subject: null },
      ...{ state: 'pending', dueAt: now - count + index, bytes: 0, tiebreak: 0 },
      ...{ occurredAt: now, readyAt: now, createdAt: now, updatedAt: now },
    }),
  );
  try {
    await db.insert(deliveries).values(rows);
    return await work(rows);
  } finally {
    const isOwnOrStale = or(eq(deliveries.endpointId, endpointId), lt(deliveries.createdAt, now - MINUTE));
    await db.delete(deliveries).where(and(eq(deliveries.messageId, SCRATCH_MESSAGE), isOwnOrStale));
  }
}

/** Writes a reason on the oldest scratch delivery that has had no failure. Gives the count that Forge reports. */
export function markOldestScratch(endpointId: string, reason: string): Promise<number> {
  return rowsChanged(
    db
      .update(deliveries)
      .set({ reason, failures: 1 })
      .where(and(eq(deliveries.state, 'pending'), eq(deliveries.endpointId, endpointId), eq(deliveries.failures, 0)))
      .orderBy(asc(deliveries.dueAt))
      .limit(1),
  );
}

export const FAULTY_STATEMENTS = {
  duplicateKey: (row: NewDelivery) => db.insert(deliveries).values(row),
  nullRefused: (row: NewDelivery) => db.insert(deliveries).values({ ...row, id: randomId('dlv'), type: null as never }),
  // Past `runStatement`, which would take these two as a sign to migrate.
  noTable: () => forgeSql.prepare('select 1 from no_such_table').execute(),
  noColumn: () => forgeSql.prepare('select no_such_column from control').execute(),
} satisfies Record<string, (row: NewDelivery) => PromiseLike<unknown>>;
