import { Refusal } from '../../platform/refusal';
import { type DeletionReason, type Note, type NoteState, standingOf } from './types';

/** One answer for a note that is someone else's and for one that never existed. */
export function noSuchNote(): Refusal {
  return new Refusal('not_found', 'There is no such note.');
}

export const WHY_DELETED: Record<DeletionReason, string> = {
  sender: 'Its sender deleted it.',
  wrong_keys: 'Too many wrong keys were tried.',
  issue_deleted: 'Its issue was deleted.',
  account_closed: 'The account of its sender or recipient was closed.',
};

const WHY_NOT: Record<NoteState, string> = {
  draft: 'This note has not been sent.',
  abandoned: 'This note was not sent in time. Send it again.',
  unread: 'This note has already been sent.',
  viewed: 'This note has already been opened.',
  expired: 'This note has expired.',
  deleted: 'This note was destroyed.',
};

export function requireState(note: Note, wanted: NoteState): void {
  const { state, deletionReason } = standingOf(note, Date.now());
  if (state === wanted) return;
  throw new Refusal('conflict', deletionReason ? `${WHY_NOT[state]} ${WHY_DELETED[deletionReason]}` : WHY_NOT[state]);
}
