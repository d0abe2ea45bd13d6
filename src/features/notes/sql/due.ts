import { and, asc, eq, lte, min } from 'drizzle-orm';
import { db, hasIdOf, perRow } from '../../../store/driver/db';
import { historyText, notes } from '../tables';
import type { Note } from '../types';

export function selectDueNotes(limit: number): Promise<Note[]> {
  return db.select().from(notes).where(lte(notes.dueAt, Date.now())).orderBy(asc(notes.dueAt)).limit(limit);
}

export async function selectNextDueAt(): Promise<number | undefined> {
  const [row] = await db.select({ dueAt: min(notes.dueAt) }).from(notes);
  return row?.dueAt ?? undefined;
}

export async function postponeNotes(due: Note[], dueAt: number): Promise<void> {
  await db.update(notes).set({ dueAt }).where(hasIdOf(notes.id, due));
}

/** Writes `parts` and `dueAt`, and counts the history as published. A note that has changed meanwhile stays due. */
export async function settleNotes(tended: Note[]): Promise<void> {
  const each = (value: (note: Note) => string | number | null): ReturnType<typeof perRow> =>
    perRow(notes.id, tended, value);
  await db
    .update(notes)
    .set({
      published: each(({ history }) => history.length),
      parts: each(({ parts }) => parts),
      dueAt: each(({ dueAt }) => dueAt),
    })
    .where(
      and(
        hasIdOf(notes.id, tended),
        eq(
          notes.state,
          each(({ state }) => state),
        ),
        eq(
          notes.history,
          each(({ history }) => historyText(history)),
        ),
      ),
    );
}
