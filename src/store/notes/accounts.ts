import { and, asc, eq, gt, ne } from 'drizzle-orm';
import { type Note, UNKNOWN_ACCOUNT } from '../../model/note';
import { unique } from '../../platform/collections';
import { db, hasIdOf } from '../db';
import { notes } from '../schema/notes';
import { involves } from './conditions';

const ROLES = ['senderId', 'recipientId'] as const;

export async function selectAccountIds(after: string, limit: number): Promise<string[]> {
  const found: string[] = [];
  for (const role of ROLES) {
    const rows = await db
      .selectDistinct({ accountId: notes[role] })
      .from(notes)
      .where(and(gt(notes[role], after), ne(notes[role], UNKNOWN_ACCOUNT)))
      .orderBy(asc(notes[role]))
      .limit(limit);
    found.push(...rows.map(({ accountId }) => accountId));
  }
  return unique(found).sort().slice(0, limit);
}

export function selectNotesOf(accountId: string, limit: number): Promise<Note[]> {
  return db.select().from(notes).where(involves(accountId)).limit(limit);
}

/** The title goes too, since it may name the person. */
export async function forgetAccountIn(held: Note[], accountId: string): Promise<void> {
  for (const role of ROLES)
    await db
      .update(notes)
      .set({ [role]: UNKNOWN_ACCOUNT, title: null })
      .where(and(hasIdOf(notes.id, held), eq(notes[role], accountId)));
}
