import { and, count, eq, gt, isNull, lt } from 'drizzle-orm';
import { db } from '../../../store/driver/db';
import { rewriteSome } from '../../../store/driver/rewrite';
import { notes } from '../tables';
import type { Note } from '../types';

const PURGED_AT_ONCE = 1000;

export async function insertDraft(
  draft: Omit<typeof notes.$inferInsert, 'state' | 'history' | 'dueAt'>,
): Promise<void> {
  await db.insert(notes).values({ ...draft, state: 'draft', history: [], dueAt: draft.expiresAt });
}

export async function countStartedSince(senderId: string, since: number): Promise<number> {
  const [row] = await db
    .select({ started: count() })
    .from(notes)
    .where(and(eq(notes.senderId, senderId), gt(notes.createdAt, since)));
  return row?.started ?? 0;
}

/** Only for a draft whose id nobody was told, which therefore has no ciphertext. */
export async function deleteDraft(id: string): Promise<void> {
  await db.delete(notes).where(eq(notes.id, id));
}

export async function markSent(
  id: string,
  sent: Pick<Note, 'verifierHash' | 'createdAt' | 'remindAt' | 'expiresAt'>,
): Promise<void> {
  const now = sent.createdAt;
  await db
    .update(notes)
    .set({ ...sent, state: 'unread', history: [{ name: 'created', at: now }], dueAt: now })
    .where(and(eq(notes.id, id), eq(notes.state, 'draft'), gt(notes.expiresAt, now)));
}

/** True while more is left. */
export function purgeAbandoned(before: number): Promise<boolean> {
  const isSpent = and(eq(notes.state, 'abandoned'), lt(notes.createdAt, before), isNull(notes.dueAt));
  return rewriteSome(PURGED_AT_ONCE, (limit) => db.delete(notes).where(isSpent).limit(limit));
}
