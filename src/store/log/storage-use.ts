import { max, type SQL, sql } from 'drizzle-orm';
import { withShrinkingLimit } from '../driver/bounded';
import { db, selectRaw } from '../driver/db';
import { runWithoutMigrating } from '../driver/statement';
import { TRIAL_PREFIX, trialStatements } from '../driver/trial-scope';
import { messages } from '../schema/pipeline';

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
  // The self-check's rows must never be the reason for a trim.
  const counted = trialStatements() ? rows : rows.filter(({ name }) => !name.startsWith(TRIAL_PREFIX));
  return new Map(counted.map(({ name, bytes }) => [name, Number(bytes)]));
}

export async function selectLastArrival(): Promise<number | null> {
  const [row] = await db.select({ at: max(messages.seenAt) }).from(messages);
  return row?.at ?? null;
}

const PIECE_ROWS = 20_000;
const SMALL_TABLE_ROWS = 1000;

const keyOf = (table: TextTable): SQL => sql`${sql.identifier(table === 'event_types' ? 'name' : 'id')}`;

/** The key that ends a piece of this many rows; null when the table has fewer left. */
const pieceEnd = (table: TextTable, after: string, rows: number): SQL =>
  sql`(select ${keyOf(table)} from ${sql.identifier(table)} where ${keyOf(table)} > ${after}
    order by ${keyOf(table)} limit 1 offset ${sql.raw(String(rows - 1))})`;

/** A sum stands alone in its query, so that it is worked out in storage and no text is loaded. */
const sumOf = (table: TextTable, where: SQL): SQL =>
  sql`(select sum(${BYTES_OF_ROW[table]}) from ${sql.identifier(table)} where ${where})`;

async function selectOfEach(
  tables: TextTable[],
  value: (table: TextTable) => SQL,
): Promise<Record<string, string | null>> {
  if (tables.length === 0) return {};
  const columns = tables.map((table) => sql`${value(table)} as ${sql.identifier(table)}`);
  const [row = {}] = await selectRaw<Record<string, string | null>>(sql`select ${sql.join(columns, sql`, `)}`);
  return row;
}

/** Adds up all the tables that have few rows, in two statements. */
export async function addUpSmallTables(): Promise<Map<string, number>> {
  const ends = await selectOfEach(TEXT_TABLES, (table) => pieceEnd(table, '', SMALL_TABLE_ROWS));
  const small = TEXT_TABLES.filter((table) => ends[table] === null);
  const sums = await selectOfEach(small, (table) => sumOf(table, sql`true`));
  return new Map(small.map((table) => [table, Number(sums[table])]));
}

/** Adds up the rows that follow a key, and gives the key to go on from; none at the table's end. */
export function addUpPiece(table: TextTable, after: string): Promise<{ bytes: number; next?: string }> {
  const key = keyOf(table);
  return withShrinkingLimit(PIECE_ROWS, async (rows) => {
    const next = (await selectOfEach([table], () => pieceEnd(table, after, rows)))[table] ?? undefined;
    const range = sql`${key} > ${after} ${next ? sql`and ${key} <= ${next}` : sql``}`;
    return { bytes: Number((await selectOfEach([table], () => sumOf(table, range)))[table]), next };
  });
}
