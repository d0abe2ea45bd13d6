import { and, eq, inArray, lte, not, or, type SQL } from 'drizzle-orm';
import { db } from '../../../store/driver/db';
import { type Page, type PageRequest, selectPage } from '../../../store/driver/paging';
import { notes } from '../tables';
import { type Note, SENT_STATES, type SentState } from '../types';
import { hasTriesLeft, involves, isOpenable, isUnread } from './conditions';

export async function selectNote(id: string): Promise<Note | undefined> {
  const [note] = await selectNotes([id]);
  return note;
}

export function selectNotes(ids: string[]): Promise<Note[]> {
  return db.select().from(notes).where(inArray(notes.id, ids));
}

export interface NoteFilter {
  /** As sender or as recipient. */
  accountId?: string;
  senderId?: string;
  recipientId?: string;
  issueId?: string;
  issueKey?: string;
  projectKey?: string;
  state?: SentState;
}

/** Never gives a draft. */
export function selectNotePage({ accountId, state, ...exact }: NoteFilter, page: PageRequest): Promise<Page<Note>> {
  const columns = Object.entries(exact) as [keyof typeof exact, string | undefined][];
  return selectPage(db.select().from(notes).$dynamic(), page, {
    where: and(
      state ? standsAs(state, Date.now()) : inArray(notes.state, SENT_STATES),
      accountId ? involves(accountId) : undefined,
      ...columns.map(([name, value]) => (value ? eq(notes[name], value) : undefined)),
    ),
    key: [notes.createdAt, notes.id],
    keyOf: ({ createdAt, id }) => [createdAt, id],
  });
}

/** `standingOf`, in SQL. */
function standsAs(state: SentState, now: number): SQL | undefined {
  const written = eq(notes.state, state);
  return {
    unread: isOpenable(now),
    viewed: written,
    expired: or(written, and(isUnread, hasTriesLeft, lte(notes.expiresAt, now))),
    deleted: or(written, and(isUnread, not(hasTriesLeft))),
  }[state];
}
