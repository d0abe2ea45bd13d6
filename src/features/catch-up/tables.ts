import { mysqlTable } from 'drizzle-orm/mysql-core';
import { id, time } from '../../store/schema/columns';

/** By the recovered event's message id. `store/recovery-claims.ts` says what a claim does. */
export const recoveryClaims = mysqlTable('recovery_claims', {
  id: id('id').primaryKey(),
  claimedAt: time('claimed_at').notNull(),
});
