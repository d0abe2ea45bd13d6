import { mysqlTable, varchar } from 'drizzle-orm/mysql-core';
import { time } from '../../store/schema/columns';
import type { EntryId } from './types';

export const cascadeIndex = mysqlTable('cascade_index', {
  id: varchar('id', { length: 80 }).$type<EntryId>().primaryKey(),
  parent: varchar('parent', { length: 80 }).$type<EntryId>(),
  label: varchar('label', { length: 255 }),
  asOf: time('as_of').notNull(),
  goneAt: time('gone_at'),
  /** Set on a deleted parent until its children have been reported: when to do so. */
  cascadeAt: time('cascade_at'),
});
