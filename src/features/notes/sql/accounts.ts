import { and, eq } from 'drizzle-orm';
import { unique } from '../../../platform/collections';
import { db, hasIdOf } from '../../../store/driver/db';
import { selectDistinctAfter } from '../../../store/driver/select-distinct';
import { notes } from '../tables';
import { type Note, UNKNOWN_ACCOUNT } from '../types';
import { involves } from './conditions';

const ROLES = ['senderId', 'recipientId'] as const;

export async function selectAccountIds(after: string, limit: number): Promise<string[]> {
  const found: string[] = [];
  // One more, since the stand-in for closed accounts may be among them.
  for (const role of ROLES) found.push(...(await selectDistinctAfter(notes[role], after, limit + 1)));
  return unique(found)
    .filter((id) => id !== UNKNOWN_ACCOUNT)
    .sort()
    .slice(0, limit);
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
