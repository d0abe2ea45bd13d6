import { mysqlTable, text, varchar } from 'drizzle-orm/mysql-core';
import { id, time } from './columns';

/** Who changed or replayed what: an admin by account, or an API key by name. */
export const audit = mysqlTable('audit', {
  id: id('id').primaryKey(),
  at: time('at').notNull(),
  accountId: varchar('account_id', { length: 128 }),
  keyName: varchar('key_name', { length: 255 }),
  action: varchar('action', { length: 255 }).notNull(),
  target: text('target'),
});
