import { inArray, type SQL } from 'drizzle-orm';
import type { MySqlColumn } from 'drizzle-orm/mysql-core';
import { isTooMuch } from '../../platform/forge-errors';
import { inBatches } from './bounded';
import { db } from './db';

const ROWS_A_PART = 100;

/** For a short table whose rows are seldom large: one statement, and if that is too much, parts in the key's order. */
export async function selectWide<Row>(
  key: MySqlColumn,
  where: SQL | undefined,
  select: (where: SQL | undefined) => PromiseLike<Row[]>,
): Promise<Row[]> {
  try {
    return await select(where);
  } catch (error) {
    if (!isTooMuch(error)) throw error;
  }
  const keys = (await db.select({ key }).from(key.table).where(where).orderBy(key)).map((row) => row.key);
  return (await inBatches(keys, { rows: ROWS_A_PART }, (part) => select(inArray(key, part)))).flat();
}
