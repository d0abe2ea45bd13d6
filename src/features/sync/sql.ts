import { sql } from 'drizzle-orm';
import { db, hasIdOf, selectRaw } from '../../store/driver/db';
import { hintsFor } from '../../store/driver/plan';
import { deliveries, messages } from '../../store/schema/pipeline';

/** Whether this many of the endpoint's deliveries are due and not yet under way. */
export async function hasBacklog(endpointId: string, least: number): Promise<boolean> {
  const rows = await selectRaw(sql`select ${hintsFor({ deliveries: 'by_due' })} due_at from ${deliveries}
    where state in ('screening', 'held', 'pending') and endpoint_id = ${endpointId} and due_at <= ${Date.now()}
    limit ${sql.raw(String(least))}`);
  return rows.length >= least;
}

/** By id, for those of these messages that are stored. */
export async function selectReceivedAt(wanted: { id: string }[]): Promise<Map<string, number>> {
  if (wanted.length === 0) return new Map();
  const { id, receivedAt } = messages;
  const rows = await db.select({ id, receivedAt }).from(messages).where(hasIdOf(id, wanted));
  return new Map(rows.map((row) => [row.id, row.receivedAt]));
}
