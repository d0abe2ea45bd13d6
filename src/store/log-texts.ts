// The columns of the log that can hold personal data, read and rewritten a page at a time.
import { type SQL, sql } from 'drizzle-orm';
import { chunk } from '../platform/collections';
import { wireBytes } from '../platform/text';
import { db, selectRaw } from './db';
import { READ_BYTES, WRITE_BYTES } from './statement';
import type { LogTable } from './storage-use';
import { isNeeded } from './trim-log';

const PAGE_ROWS = 1000;

interface Texts {
  columns: string[];
  /** At least what they take in an answer, where escaping can double them. */
  bytes: SQL;
  storedAt: SQL;
  /** The row's first column came from this site, not from an API caller or a receiver. */
  isOwn: SQL;
  /** A request may yet be made from it. */
  isPending: SQL;
}

const TEXTS: Record<LogTable, Texts> = {
  messages: {
    columns: ['payload'],
    bytes: sql`bytes`,
    storedAt: sql`received_at`,
    isOwn: sql`source <> 'api'`,
    isPending: sql`state in ('new', 'deferred') or ${isNeeded(sql`messages.id`)}`,
  },
  deliveries: {
    columns: ['body', 'extras', 'reason'],
    bytes: sql`if(body is null, 0, bytes) + 2 * length(concat_ws('', extras, reason))`,
    storedAt: sql`created_at`,
    isOwn: sql`body is not null and exists (select 1 from messages where id = deliveries.message_id and source <> 'api')`,
    isPending: sql`due_at is not null`,
  },
  attempts: {
    columns: ['response', 'request', 'cause'],
    bytes: sql`2 * length(concat_ws('', response, request, cause))`,
    storedAt: sql`started_at`,
    isOwn: sql`false`,
    isPending: sql`false`,
  },
};

export interface LogText {
  id: string;
  column: string;
  text: string;
  storedAt: number;
  isOwn: boolean;
  isPending: boolean;
}

type Row = Record<string, string | null> & { id: string };

/** The texts of the rows after an id, and the id to go on from; none at the table's end. */
export async function selectTexts(table: LogTable, after: string): Promise<{ texts: LogText[]; next?: string }> {
  const { columns, bytes, storedAt, isOwn, isPending } = TEXTS[table];
  const from = sql.identifier(table);
  const sizes = await selectRaw<Row>(
    sql`select id, ${bytes} as size from ${from} where id > ${after} order by id limit ${PAGE_ROWS}`,
  );
  const [page = []] = chunk(sizes, { rows: PAGE_ROWS, bytes: READ_BYTES, sizeOf: (row) => Number(row.size) });
  const ids = page.flatMap(({ id, size }) => (Number(size) > 0 ? [id] : []));
  const rows = ids.length
    ? await selectRaw<Row>(sql`select id, ${sql.raw(columns.join(', '))}, ${storedAt} as stored_at,
        ${isOwn} as is_own, ${isPending} as is_pending from ${from} where id in ${ids}`)
    : [];
  const texts = rows.flatMap((row) =>
    columns.flatMap((column, index) => {
      const text = row[column];
      const flags = { isOwn: index === 0 && Number(row.is_own) === 1, isPending: Number(row.is_pending) === 1 };
      return text ? [{ id: row.id, column, text, storedAt: Number(row.stored_at), ...flags }] : [];
    }),
  );
  return { texts, next: page.length < sizes.length || sizes.length === PAGE_ROWS ? page.at(-1)?.id : undefined };
}

/** A text whose length has changed since it was read is someone else's newer write, and is left. */
export async function rewriteTexts(table: LogTable, changes: (LogText & { newText: string })[]): Promise<void> {
  for (const name of TEXTS[table].columns) {
    const column = sql.identifier(name);
    for (const batch of chunk(
      changes.filter((change) => change.column === name),
      { rows: 300, bytes: WRITE_BYTES, sizeOf: ({ newText }) => wireBytes(newText) },
    )) {
      const cases = batch.map(
        ({ id, text, newText }) =>
          sql`when id = ${id} and length(${column}) = ${Buffer.byteLength(text)} then ${newText}`,
      );
      await db.execute(sql`update ${sql.identifier(table)} set ${column} = case ${sql.join(cases, sql` `)} else ${column} end
        where id in ${batch.map(({ id }) => id)}`);
    }
  }
}
