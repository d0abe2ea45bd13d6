import { customType, int, mysqlTable, varchar } from 'drizzle-orm/mysql-core';
import { id, time, token, word } from '../../store/schema/columns';
import type { DeletionReason, Happening, NoteEventName, NoteState } from './types';

/** `name:time;` for each entry, so that SQL can append one with CONCAT. */
export function historyText(history: Happening[]): string {
  return history.map(({ name, at }) => `${name}:${at};`).join('');
}

const history = customType<{ data: Happening[]; driverData: string }>({
  dataType: () => 'varchar(500)',
  toDriver: historyText,
  fromDriver: (text) =>
    [...text.matchAll(/(\w+):(\d+);/g)].map(([, name, at]) => ({ name: name as NoteEventName, at: Number(at) })),
});

/** Metadata only: the ciphertext is in KVS secrets. */
export const notes = mysqlTable('notes', {
  id: id('id').primaryKey(),
  state: word<NoteState>('state').notNull(),
  issueId: id('issue_id').notNull(),
  issueKey: varchar('issue_key', { length: 255 }).notNull(),
  parentId: id('parent_id'),
  projectId: id('project_id').notNull(),
  projectKey: varchar('project_key', { length: 255 }).notNull(),
  senderId: varchar('sender_id', { length: 128 }).notNull(),
  recipientId: varchar('recipient_id', { length: 128 }).notNull(),
  title: varchar('title', { length: 255 }),
  format: int('format').notNull(),
  parts: int('parts').notNull(),
  verifierHash: varchar('verifier_hash', { length: 64 }),
  wrongKeys: int('wrong_keys').notNull().default(0),
  claimToken: token('claim_token'),
  deletionReason: word<DeletionReason>('deletion_reason'),
  history: history('history').notNull(),
  published: int('published').notNull().default(0),
  createdAt: time('created_at').notNull(),
  remindAt: time('remind_at'),
  expiresAt: time('expires_at').notNull(),
  endedAt: time('ended_at'),
  dueAt: time('due_at'),
});
