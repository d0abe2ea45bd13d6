import { ownEvent } from '../../events/own-event';
import type { NewMessage } from '../../model/message';
import type { JsonObject } from '../../platform/json';
import { isoTime } from '../../platform/time';
import { type Happening, NOTE_LIMITS, type Note } from './types';

export interface NoteEvent extends Happening {
  note: Note;
  /** Its place in the note's history. */
  position: number;
}

export function eventsOf(note: Note): NoteEvent[] {
  return note.history.map((happening, position) => ({ ...happening, note, position }));
}

export function unpublishedEvents(note: Note): NoteEvent[] {
  return eventsOf(note).slice(note.published);
}

/** Names every member, so that no column can reach a receiver by being added to the table. */
export function messageOf(event: NoteEvent): NewMessage {
  const { note, name, at, position } = event;
  const data = {
    note: {
      id: note.id,
      sender: { accountId: note.senderId },
      recipient: { accountId: note.recipientId },
      createdAt: isoTime(note.createdAt),
      expiresAt: isoTime(note.expiresAt),
    },
    issue: { id: note.issueId, key: note.issueKey, fields: { project: { id: note.projectId, key: note.projectKey } } },
    ...particularsOf(event),
  };
  const message = ownEvent({ type: `secure_note.${name}`, identity: [note.id, position], occurredAt: at, data });
  return { ...message, tiebreak: position };
}

function particularsOf({ note, name, position }: NoteEvent): JsonObject {
  if (name === 'deleted') return { reason: note.deletionReason };
  if (name !== 'unlock_failed') return {};
  const wrongKeys = note.history.slice(0, position + 1).filter((earlier) => earlier.name === name).length;
  return { wrongKeys, triesLeft: NOTE_LIMITS.wrongKeys - wrongKeys };
}
