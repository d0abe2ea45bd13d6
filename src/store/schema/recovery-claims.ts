import { mysqlTable } from 'drizzle-orm/mysql-core';
import { id, time, word } from './columns';

export type Winner = 'nobody' | 'original' | 'recovered';

/** By the recovered event's message id. `store/recovery-claims.ts` says what a claim does. */
export const recoveryClaims = mysqlTable('recovery_claims', {
  id: id('id').primaryKey(),
  claimedAt: time('claimed_at').notNull(),
  /** The default is for version 0.2.0's claims, which always went to the recovered event. */
  winner: word<Winner>('winner').notNull().default('recovered'),
});
