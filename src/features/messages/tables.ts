import { boolean, mysqlTable, varchar } from 'drizzle-orm/mysql-core';
import { json, time } from '../../store/schema/columns';
import type { EventTypeDefinition } from './types';

/** The types that users define. The site's own are in the catalog. */
export const eventTypes = mysqlTable('event_types', {
  name: varchar('name', { length: 256 }).primaryKey(),
  archived: boolean('archived').notNull(),
  definition: json<EventTypeDefinition>('definition', 'mediumtext').notNull(),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});

export type EventTypeRow = typeof eventTypes.$inferSelect;
