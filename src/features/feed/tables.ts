import { bigint, mysqlTable } from 'drizzle-orm/mysql-core';
import { id, time } from '../../store/schema/columns';

/** Messages in the order that polling readers get them. Positions count up from 1 with no gaps. */
export const feed = mysqlTable('feed', {
  position: bigint('position', { mode: 'number' }).primaryKey(),
  messageId: id('message_id').notNull(),
  receivedAt: time('received_at').notNull(),
  /** Read from the last row only: every message last seen before this time has its position. */
  completeBefore: time('complete_before').notNull(),
});
