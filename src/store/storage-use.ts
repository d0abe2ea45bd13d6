import { max, type SQL, sql } from 'drizzle-orm';
import { withShrinkingLimit } from './bounded';
import { db, selectRaw } from './db';
import { messages } from './schema/pipeline';
import { runWithoutMigrating } from './statement';

export type LogTable = 'messages' | 'deliveries' | 'attempts';

const lengthOf = (...columns: string[]): SQL =>
  sql.raw(columns.map((column) => `coalesce(length(${column}), 0)`).join(' + '));

/** What one row takes: an allowance for its small columns and its index entries, and its texts. */
export const BYTES_OF_ROW = {
  messages: sql`600 + bytes - saved_bytes`,
  deliveries: sql`900 + ${lengthOf('body', 'extras')}`,
  attempts: sql`500 + ${lengthOf('response', 'request')}`,
  inbound_actions: sql`1200 + ${lengthOf('plan', 'payload')}`,
  jobs: sql`500 + ${lengthOf('input', 'progress')}`,
  endpoints: sql`800 + ${lengthOf('settings')}`,
  event_types: sql`200 + ${lengthOf('definition')}`,
};

type TextTable = keyof typeof BYTES_OF_ROW;

/** Every table that has a MEDIUMTEXT column, which TiDB's statistics count as empty. */
export const TEXT_TABLES = Object.keys(BYTES_OF_ROW) as TextTable[];

/** By table. Cheap, but from statistics, which leave out large texts and can lag far behind inserts and deletes. */
export async function selectEstimatedBytes(): Promise<Map<string, number>> {
  const rows = (await runWithoutMigrating(
    'select table_name as name, data_length + index_length as bytes from information_schema.tables where table_schema = database()',
    [],
  )) as { name: string; bytes: string | null }[];
  return new Map(rows.map(({ name, bytes }) => [name, Number(bytes)]));
}

export async function selectLastArrival(): Promise<number | null> {
  const [row] = await db.select({ at: max(messages.seenAt) }).from(messages);
  return row?.at ?? null;
}

const PIECE_ROWS = 20_000;

/**
 * Adds up the rows that follow a key, and gives the key to go on from; none at the table's end.
 * The sum has a statement to itself, so that it is worked out in storage and no text is loaded.
 */
export function addUpPiece(table: TextTable, after: string): Promise<{ bytes: number; next?: string }> {
  const [from, key] = [sql.identifier(table), sql.identifier(table === 'event_types' ? 'name' : 'id')];
  return withShrinkingLimit(PIECE_ROWS, async (rows) => {
    const [last] = await selectRaw<{ id: string }>(
      sql`select ${key} as id from ${from} where ${key} > ${after} order by ${key} limit 1 offset ${sql.raw(String(rows - 1))}`,
    );
    const [sum] = await selectRaw<{ total: string | null }>(
      sql`select sum(${BYTES_OF_ROW[table]}) as total from ${from}
        where ${key} > ${after} ${last ? sql`and ${key} <= ${last.id}` : sql``}`,
    );
    return { bytes: Number(sum?.total), next: last?.id };
  });
}
