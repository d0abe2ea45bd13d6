import { bigint, boolean, int, mysqlTable, varchar } from 'drizzle-orm/mysql-core';
import type { EventTypeDefinition } from '../../features/messages/types';
import { id, json, time } from './columns';

export const applications = mysqlTable('applications', {
  id: id('id').primaryKey(),
  uid: varchar('uid', { length: 256 }),
  name: varchar('name', { length: 256 }).notNull(),
  /** What its new endpoints get unless they state their own. */
  throttleRate: int('throttle_rate'),
  metadata: json<Record<string, string>>('metadata').notNull(),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});

/** The types that users define. The site's own are in the catalog. */
export const eventTypes = mysqlTable('event_types', {
  name: varchar('name', { length: 256 }).primaryKey(),
  archived: boolean('archived').notNull(),
  definition: json<EventTypeDefinition>('definition', 'mediumtext').notNull(),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});

/** One row an API key, and one for the site: its requests in the last minute that had any. */
export const apiUsage = mysqlTable('api_usage', {
  keyId: id('key_id').primaryKey(),
  minute: int('minute').notNull(),
  requests: int('requests').notNull(),
});

/** Messages in the order that polling readers get them. Positions count up from 1 with no gaps. */
export const feed = mysqlTable('feed', {
  position: bigint('position', { mode: 'number' }).primaryKey(),
  messageId: id('message_id').notNull(),
  receivedAt: time('received_at').notNull(),
  /** Read from the last row only: every message last seen before this time has its position. */
  completeBefore: time('complete_before').notNull(),
});

export type Application = typeof applications.$inferSelect;
export type EventTypeRow = typeof eventTypes.$inferSelect;
