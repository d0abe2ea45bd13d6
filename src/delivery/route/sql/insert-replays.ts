// A trim cannot see a delivery that is inserted while its DELETE runs. So a replay inserts, and then changes the row
// that it builds on: the two writes conflict, and either the trim looks again or the replay learns that it came too late.
import { inArray, sql } from 'drizzle-orm';
import { db, hasIdOf } from '../../../store/driver/db';
import { rewriteRows, type Sized } from '../../../store/driver/rewrite';
import { deliveries, messages } from '../../../store/schema/pipeline';
import { insertDeliveries, type NewDelivery } from './inbox';

export interface Replay {
  delivery: NewDelivery;
  /** The delivery that it sends again or, if it is the first at its endpoint, its message. */
  source: Sized;
}

const TABLES = { deliveries, messages };

/** Those of these rows that retention has not removed. */
export async function selectStillLogged<Row extends Sized>(name: keyof typeof TABLES, rows: Row[]): Promise<Row[]> {
  const table = TABLES[name];
  const found = await db.select({ id: table.id }).from(table).where(hasIdOf(table.id, rows));
  const ids = new Set(found.map(({ id }) => id));
  return rows.filter(({ id }) => ids.has(id));
}

/** Always a change, so that it conflicts and its count can be trusted. */
const TOUCH = {
  deliveries: (ids: string[]) =>
    db
      .update(deliveries)
      .set({ updatedAt: sql`greatest(updated_at + 1, ${Date.now()})` })
      .where(inArray(deliveries.id, ids)),
  messages: (ids: string[]) => db.update(messages).set({ seenAt: sql`seen_at + 1` }).where(inArray(messages.id, ids)),
};

/** Gives the replays that stand. Safe to repeat. */
export async function insertReplays(from: keyof typeof TOUCH, replays: Replay[]): Promise<Replay[]> {
  await insertDeliveries(replays.map(({ delivery }) => delivery));
  const sources = replays.map(({ source }) => source);
  if ((await rewriteRows(sources, TOUCH[from])) === sources.length) return replays;
  const logged = new Set(await selectStillLogged(from, sources));
  const late = replays.flatMap(({ delivery, source }) => (logged.has(source) ? [] : { id: delivery.id, textBytes: 0 }));
  await rewriteRows(late, (ids) => db.delete(deliveries).where(inArray(deliveries.id, ids)));
  return replays.filter(({ source }) => logged.has(source));
}
