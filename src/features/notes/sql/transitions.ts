// Each change of state is one conditional UPDATE that also appends its event to the note's history.
// No assignment reads a column that another one writes: MySQL would see the new value, and TiDB the old.
import { and, eq, inArray, isNotNull, lte, not, type SQL, sql } from 'drizzle-orm';
import type { MySqlUpdateSetSource } from 'drizzle-orm/mysql-core';
import { db, rowsChanged } from '../../../store/driver/db';
import { notes } from '../tables';
import type { DeletionReason, NoteEventName } from '../types';
import { hasTriesLeft, isOpenable, isUnread } from './conditions';

type Change = MySqlUpdateSetSource<typeof notes>;

function happened(name: NoteEventName, at: number | SQL): Change {
  return { history: sql`concat(history, ${`${name}:`}, ${typeof at === 'number' ? String(at) : at}, ';')` };
}

function ended(state: 'viewed' | 'expired' | 'deleted', at: number | SQL): Change {
  return { ...happened(state, at), state, endedAt: at, verifierHash: null };
}

async function change(ids: string[], values: Change, ...conditions: (SQL | undefined)[]): Promise<boolean> {
  if (ids.length === 0) return false;
  const update = db
    .update(notes)
    .set({ ...values, dueAt: Date.now() })
    .where(and(inArray(notes.id, ids), ...conditions));
  return (await rowsChanged(update)) > 0;
}

/** True for exactly one caller. */
export function claimNote(id: string, claimToken: string): Promise<boolean> {
  const now = Date.now();
  return change([id], { ...ended('viewed', now), claimToken }, isOpenable(now));
}

export async function countWrongKey(id: string): Promise<void> {
  const now = Date.now();
  await change([id], { ...happened('unlock_failed', now), wrongKeys: sql`wrong_keys + 1` }, isOpenable(now));
}

export async function markDeleted(ids: string[], deletionReason: DeletionReason): Promise<void> {
  const now = Date.now();
  const mayBeDeleted = deletionReason === 'wrong_keys' ? and(isUnread, not(hasTriesLeft)) : isOpenable(now);
  await change(ids, { ...ended('deleted', now), deletionReason }, mayBeDeleted);
}

export async function markExpired(ids: string[]): Promise<void> {
  await change(ids, ended('expired', sql`expires_at`), isUnread, hasTriesLeft, lte(notes.expiresAt, Date.now()));
}

export async function markReminded(ids: string[]): Promise<void> {
  const now = Date.now();
  await change(ids, { ...happened('unread', now), remindAt: null }, isOpenable(now), isNotNull(notes.remindAt));
}

export async function markAbandoned(ids: string[]): Promise<void> {
  await change(ids, { state: 'abandoned', title: null }, eq(notes.state, 'draft'));
}
