import { mysqlTable, text } from 'drizzle-orm/mysql-core';
import { id, time } from './columns';

/** JSONata that endpoints share by name. */
export const transforms = mysqlTable('transforms', {
  name: id('name').primaryKey(),
  description: text('description').notNull(),
  expression: text('expression').notNull(),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});

export type NamedTransform = typeof transforms.$inferSelect;
