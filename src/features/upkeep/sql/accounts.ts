import { and, inArray, isNotNull, isNull, lte, sql } from 'drizzle-orm';
import { chunk } from '../../../platform/collections';
import { db, hasIdOf, perRow } from '../../../store/driver/db';
import { accounts, type Verdict } from '../tables';

export type Account = typeof accounts.$inferSelect;

/** Takes the time at which each account id was stored, and keeps the earliest. */
export async function noteAccounts(times: Map<string, number>): Promise<void> {
  for (const batch of chunk(times, { rows: 4000 })) {
    await db
      .insert(accounts)
      .values(batch.map(([id, retrievedAt]) => ({ id, retrievedAt })))
      .onDuplicateKeyUpdate({ set: { retrievedAt: sql`least(retrieved_at, values(retrieved_at))` } });
  }
}

export function selectUnreported(limit: number): Promise<Account[]> {
  return db.select().from(accounts).where(isNull(accounts.verdict)).orderBy(accounts.id).limit(limit);
}

/** The verdicts are written first, so that a crash loses none. */
export async function settleReported(ids: string[], verdicts: { id: string; verdict: Verdict }[]): Promise<void> {
  if (verdicts.length > 0) {
    await db
      .update(accounts)
      .set({ verdict: perRow(accounts.id, verdicts, (row) => row.verdict) })
      .where(hasIdOf(accounts.id, verdicts));
  }
  await db.delete(accounts).where(and(inArray(accounts.id, ids), isNull(accounts.verdict)));
}

export function selectToErase(limit: number): Promise<Account[]> {
  return db.select().from(accounts).where(isNotNull(accounts.verdict)).orderBy(accounts.id).limit(limit);
}

export async function deleteErased(lastId: string): Promise<void> {
  await db.delete(accounts).where(and(lte(accounts.id, lastId), isNotNull(accounts.verdict)));
}
