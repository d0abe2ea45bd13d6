import { and, eq, gt, inArray, lt, or, type SQL } from 'drizzle-orm';
import { notes } from '../tables';
import { NOTE_LIMITS } from '../types';

export const hasTriesLeft = lt(notes.wrongKeys, NOTE_LIMITS.wrongKeys);
export const isUnread = eq(notes.state, 'unread');
export const isDraftOrUnread = inArray(notes.state, ['draft', 'unread']);

/** Every change that a user asks for holds this in its WHERE, so of two that race only one takes effect. */
export function isOpenable(now: number): SQL | undefined {
  return and(isUnread, gt(notes.expiresAt, now), hasTriesLeft);
}

export function involves(accountId: string): SQL | undefined {
  return or(eq(notes.senderId, accountId), eq(notes.recipientId, accountId));
}
