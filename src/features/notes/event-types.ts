import { z } from 'zod';
import { type CatalogEntry, EXAMPLE_TIME, entry, type Fields, number, object, text } from '../../events/catalog/entry';
import { accountId } from '../../events/catalog/jira-shapes';
import { DELETION_REASONS } from './types';

const about: Fields = {
  note: object({
    id: text('note_6e0b3d91a47c52f8b1d09e3a7c645f28'),
    sender: object({ accountId }),
    recipient: object({ accountId: text('712020:b84d07e6-19af-4c35-9d62-7e31f5a0c8d4') }),
    createdAt: text(EXAMPLE_TIME),
    expiresAt: text('2026-03-03T09:30:00.000Z'),
  }),
  issue: object({
    id: text('10042'),
    key: text('DEMO-42'),
    fields: object({ project: object({ id: text('10000'), key: text('DEMO') }) }),
  }),
};

export const NOTE_EVENTS: CatalogEntry[] = [
  entry('secure_note.created', 'A secure note was sent.', about),
  entry(
    'secure_note.unread',
    'A secure note is still unopened after 30 minutes, or the time that an admin set.',
    about,
  ),
  entry('secure_note.viewed', 'The recipient opened a secure note, which erased it.', about),
  entry('secure_note.unlock_failed', 'The recipient tried a wrong key on a secure note.', {
    ...about,
    wrongKeys: number(1),
    triesLeft: number(4),
  }),
  entry('secure_note.expired', 'A secure note reached its expiry unopened.', about),
  entry('secure_note.deleted', 'A secure note was destroyed unopened, for the reason given.', {
    ...about,
    reason: { schema: z.enum(DELETION_REASONS), example: 'sender' },
  }),
];
