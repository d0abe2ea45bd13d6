import { type SQL, sql } from 'drizzle-orm';
import { selectRaw } from './db';
import { runWithoutMigrating } from './statement';

/** An allowance for a row's small columns and its index entries. */
export const ROW_BYTES = { messages: 600, deliveries: 900, attempts: 500 };

export type LogTable = keyof typeof ROW_BYTES;

/** What one row of each table takes. */
export const BYTES_OF_ROW: Record<LogTable, SQL> = {
  messages: sql`${ROW_BYTES.messages} + bytes`,
  deliveries: sql`${ROW_BYTES.deliveries} + coalesce(length(body), 0)`,
  attempts: sql`${ROW_BYTES.attempts} + length(response) + coalesce(length(request), 0)`,
};

/** By table. Cheap, but from statistics, which can lag far behind inserts and deletes. */
export async function selectEstimatedBytes(): Promise<Map<string, number>> {
  const rows = (await runWithoutMigrating(
    'select table_name as name, data_length + index_length as bytes from information_schema.tables where table_schema = database()',
    [],
  )) as { name: string; bytes: string | null }[];
  return new Map(rows.map(({ name, bytes }) => [name, Number(bytes)]));
}

const ID_PREFIX: Record<LogTable, string> = { messages: 'msg_', deliveries: 'dlv_', attempts: 'atmpt_' };
/** What one statement is asked to read, to stay within its five seconds. */
const PIECE_BYTES = 128 * 1024 * 1024;
const HEX_DIGITS = 16;

/** Reads the whole table, which Forge's cap bounds. Ids are hashes, so their first digit cuts it into even pieces. */
export async function addUpBytes(table: LogTable, expectedBytes: number): Promise<number> {
  const pieces = Math.min(HEX_DIGITS, Math.floor(expectedBytes / PIECE_BYTES) + 1);
  const startOf = (piece: number): string => ID_PREFIX[table] + Math.floor((piece * HEX_DIGITS) / pieces).toString(16);
  let total = 0;
  for (let piece = 0; piece < pieces; piece++) {
    const [row] = await selectRaw<{ total: string | null }>(
      sql`select sum(${BYTES_OF_ROW[table]}) as total from ${sql.identifier(table)}
        where id >= ${piece === 0 ? '' : startOf(piece)} and id < ${piece === pieces - 1 ? '~' : startOf(piece + 1)}`,
    );
    total += Number(row?.total);
  }
  return total;
}
