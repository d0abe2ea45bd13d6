import { and, asc, eq, getTableColumns, inArray, isNotNull, isNull, lt, lte, min, type SQL, sql } from 'drizzle-orm';
import { chunk } from '../../platform/collections';
import { wireBytes } from '../../platform/text';
import { inBatches } from '../../store/driver/bounded';
import { db, hasIdOf, rowsChanged } from '../../store/driver/db';
import { planned } from '../../store/driver/plan';
import { rewriteSome } from '../../store/driver/rewrite';
import { WRITE_BYTES } from '../../store/driver/statement';
import { jobs } from '../../store/schema/pipeline';
import { cascadeIndex } from './tables';
import { canHaveChildren, type EntryId, type IndexEntry } from './types';

const ROWS_A_WRITE = 2000;
const ROWS_A_DELETE = 5000;

/** Safe to repeat, and gives the same rows in any order. A deleted parent's children fall due at `cascadeAt`. */
export async function upsertEntries(entries: IndexEntry[], cascadeAt: number): Promise<void> {
  const rows = entries.map((entry) => ({
    ...entry,
    cascadeAt: entry.goneAt !== null && canHaveChildren(entry.id) ? cascadeAt : null,
  }));
  const later = (column: string): SQL =>
    sql.raw(
      `if(values(as_of) >= as_of, coalesce(values(${column}), ${column}), coalesce(${column}, values(${column})))`,
    );
  await inBatches(rows, { rows: ROWS_A_WRITE, bytes: WRITE_BYTES, sizeOf: wireBytes }, (batch) =>
    db
      .insert(cascadeIndex)
      .values(batch)
      .onDuplicateKeyUpdate({
        set: {
          parent: later('parent'),
          label: later('label'),
          asOf: sql`greatest(as_of, values(as_of))`,
          goneAt: sql`coalesce(gone_at, values(gone_at))`,
          cascadeAt: sql`coalesce(values(cascade_at), cascade_at)`,
        },
      }),
  );
}

/** Sets when the children of these parents are reported, for those that are deleted. True if any is. */
export async function setCascadeTime(parents: EntryId[], cascadeAt: number): Promise<boolean> {
  let changed = 0;
  for (const batch of chunk(parents, { rows: ROWS_A_WRITE })) {
    changed += await rowsChanged(
      db
        .update(cascadeIndex)
        // Always a change, so that the count can be trusted.
        .set({ cascadeAt: sql`${cascadeAt} + (cascade_at <=> ${cascadeAt})` })
        .where(and(inArray(cascadeIndex.id, batch), isNotNull(cascadeIndex.goneAt))),
    );
  }
  return changed > 0;
}

export function selectDueParents(now: number, limit: number): Promise<IndexEntry[]> {
  return db
    .select()
    .from(cascadeIndex)
    .where(lte(cascadeIndex.cascadeAt, now))
    .orderBy(asc(cascadeIndex.cascadeAt))
    .limit(limit);
}

export function selectLiveChildren(parents: IndexEntry[], limit: number): Promise<IndexEntry[]> {
  return db
    .select({ ...getTableColumns(cascadeIndex), id: planned(cascadeIndex.id, { cascade_index: 'by_parent' }) })
    .from(cascadeIndex)
    .where(and(hasIdOf(cascadeIndex.parent, parents), isNull(cascadeIndex.goneAt)))
    .limit(limit);
}

/** Spares a parent that a late child has made due again since `dueBy`. */
export async function markCascaded(parents: IndexEntry[], dueBy: number): Promise<void> {
  await db
    .update(cascadeIndex)
    .set({ cascadeAt: null })
    .where(and(hasIdOf(cascadeIndex.id, parents), lte(cascadeIndex.cascadeAt, dueBy)));
}

export async function selectNextCascadeTime(): Promise<number | undefined> {
  const [row] = await db.select({ at: min(cascadeIndex.cascadeAt) }).from(cascadeIndex);
  return row?.at ?? undefined;
}

/** True while more may be left. */
export function deleteGoneEntries(before: number): Promise<boolean> {
  const isSpent = and(lt(cascadeIndex.goneAt, before), isNull(cascadeIndex.cascadeAt));
  return rewriteSome(ROWS_A_DELETE, (limit) => db.delete(cascadeIndex).where(isSpent).limit(limit));
}

/** True while more may be left. */
export function deleteAllEntries(): Promise<boolean> {
  return rewriteSome(ROWS_A_DELETE, (limit) => db.delete(cascadeIndex).limit(limit));
}

/** Frees a job's id for a fresh start. A step under way finds no row to write its progress to. */
export async function forgetJob(id: string): Promise<void> {
  await db.delete(jobs).where(eq(jobs.id, id));
}
