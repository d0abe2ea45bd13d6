import { DAY, HOUR, MINUTE } from '../../platform/time';

/** A draft is still being uploaded; one that is never sent is abandoned. Only its sender knows of either. */
export type NoteState = 'draft' | 'abandoned' | SentState;
export const SENT_STATES = ['unread', 'viewed', 'expired', 'deleted'] as const;
export type SentState = (typeof SENT_STATES)[number];

export const NOTE_EVENT_NAMES = ['created', 'unread', 'viewed', 'unlock_failed', 'expired', 'deleted'] as const;
export type NoteEventName = (typeof NOTE_EVENT_NAMES)[number];

export const DELETION_REASONS = ['sender', 'wrong_keys', 'issue_deleted', 'account_closed'] as const;
export type DeletionReason = (typeof DELETION_REASONS)[number];

export const LIFETIME_MS = { '1h': HOUR, '1d': DAY, '7d': 7 * DAY, '10d': 10 * DAY };
export type Lifetime = keyof typeof LIFETIME_MS;

export const NOTE_LIMITS = {
  titleChars: 100,
  /** Base64 text. A part fits both a KVS secret and an invoke request. */
  partChars: 120_000,
  /** Room for the longest text and a 500 KB attachment. */
  parts: 7,
  wrongKeys: 5,
  notesAnHour: 30,
} as const;

export const DRAFT_MS = 10 * MINUTE;

/** Stands in for a closed account, as it does in Jira. */
export const UNKNOWN_ACCOUNT = 'unknown';

export interface NotePlace {
  issueId: string;
  issueKey: string;
  projectId: string;
  projectKey: string;
}

export interface Happening {
  name: NoteEventName;
  at: number;
}

export interface Note extends NotePlace {
  id: string;
  state: NoteState;
  /** Set when its issue is a subtask. */
  parentId: string | null;
  senderId: string;
  recipientId: string;
  title: string | null;
  /** The version of the browser's encryption format. */
  format: number;
  /** How many KVS secrets may hold its ciphertext; 0 once they are erased. */
  parts: number;
  verifierHash: string | null;
  wrongKeys: number;
  /** Tells the open that won, should its UPDATE time out. */
  claimToken: string | null;
  deletionReason: DeletionReason | null;
  /** The note's outbox: each change of state appends to it in the same statement. */
  history: Happening[];
  /** How many entries of the history have been published. */
  published: number;
  createdAt: number;
  remindAt: number | null;
  expiresAt: number;
  endedAt: number | null;
  /** When it next needs maintenance; null once nothing is left to do. */
  dueAt: number | null;
}

export type Standing = Pick<Note, 'state' | 'deletionReason' | 'endedAt'>;

/** A note is over as soon as its time or its tries are, whether or not that has been written down yet. */
export function standingOf(note: Note, now: number): Standing {
  if (note.state === 'unread' && note.wrongKeys >= NOTE_LIMITS.wrongKeys)
    return { state: 'deleted', deletionReason: 'wrong_keys', endedAt: note.history.at(-1)?.at ?? now };
  if (isLive(note) && note.expiresAt <= now)
    return { state: note.state === 'draft' ? 'abandoned' : 'expired', deletionReason: null, endedAt: note.expiresAt };
  return { state: note.state, deletionReason: note.deletionReason, endedAt: note.endedAt };
}

/** Its ciphertext is still wanted. */
export function isLive({ state }: Pick<Note, 'state'>): boolean {
  return state === 'draft' || state === 'unread';
}

export function wasSent({ history }: Note): boolean {
  return history.length > 0;
}
