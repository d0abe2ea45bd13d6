import { bigint, int, mysqlTable } from 'drizzle-orm/mysql-core';
import { id, time } from '../../store/schema/columns';

/** An endpoint's attempts in one hour, or in part of one. A row is never changed. */
export const tallies = mysqlTable('tallies', {
  startsAt: time('starts_at').notNull(),
  endpointId: id('endpoint_id').notNull(),
  /** The end of the slice of the log that this row was counted with. */
  countedUntil: time('counted_until').notNull(),
  succeeded: int('succeeded').notNull(),
  failed: int('failed').notNull(),
  /** Attempts that got any answer, and the time that those took in all and at most. */
  answered: int('answered').notNull(),
  answerMs: bigint('answer_ms', { mode: 'number' }).notNull(),
  slowestMs: int('slowest_ms').notNull(),
});
