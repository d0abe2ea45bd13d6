import { mysqlTable, varchar } from 'drizzle-orm/mysql-core';
import { time, word } from '../../store/schema/columns';

export type Verdict = 'closed' | 'updated';

/** The accounts of the reporting cycle under way. A row goes once it is reported and, if need be, erased. */
export const accounts = mysqlTable('accounts', {
  id: varchar('id', { length: 128 }).primaryKey(),
  /** When the oldest thing that names it was stored. */
  retrievedAt: time('retrieved_at').notNull(),
  /** What Atlassian answered; null until it is reported. */
  verdict: word<Verdict>('verdict'),
});
