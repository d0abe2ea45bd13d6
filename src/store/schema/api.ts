import { int, mysqlTable, varchar } from 'drizzle-orm/mysql-core';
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

/** One row an API key, and one for the site: its requests in the last minute that had any. */
export const apiUsage = mysqlTable('api_usage', {
  keyId: id('key_id').primaryKey(),
  minute: int('minute').notNull(),
  requests: int('requests').notNull(),
});

export type Application = typeof applications.$inferSelect;
