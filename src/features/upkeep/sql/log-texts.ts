// The columns of the log that can hold personal data, read and rewritten a page at a time.
import { type SQL, sql } from 'drizzle-orm';
import { OPEN_STATES } from '../../../model/delivery';
import { chunk, groupBy, unique } from '../../../platform/collections';
import { wireBytes } from '../../../platform/text';
import { inBatches, rewrittenBytes, TOUCHED_BYTES, withShrinkingLimit } from '../../../store/driver/bounded';
import { db, selectRaw } from '../../../store/driver/db';
import { READ_BYTES, WRITE_BYTES } from '../../../store/driver/statement';
import type { LogTable } from '../../../store/log/storage-use';
import { looksPacked, packText, plainText, unpackText } from '../../../store/schema/packed-text';

const PAGE_ROWS = 1000;
const PACKED_COLUMNS = ['payload', 'body'];
/** Messages whose deliveries one statement reads: each has one for every endpoint. */
const MESSAGES_AT_ONCE = 100;

interface Texts {
  columns: string[];
  /** At least what they take in an answer, where escaping can double them, and once unpacked. */
  bytes: SQL;
  storedAt: SQL;
  /** The message that the first column was made from, if it has a value. */
  messageId: SQL;
  /** The row itself says that a request may yet be made from it. */
  isOpen: SQL;
}

const TEXTS: Record<LogTable, Texts> = {
  messages: {
    columns: ['payload'],
    bytes: sql`bytes`,
    storedAt: sql`received_at`,
    messageId: sql`id`,
    isOpen: sql`state in ('new', 'deferred')`,
  },
  deliveries: {
    columns: ['body', 'extras', 'reason'],
    bytes: sql`if(body is null, 0, bytes) + 2 * length(concat_ws('', extras, reason))`,
    storedAt: sql`created_at`,
    messageId: sql`if(body is null, null, message_id)`,
    isOpen: sql`due_at is not null`,
  },
  attempts: {
    columns: ['response', 'request', 'cause'],
    bytes: sql`2 * length(concat_ws('', response, request, cause))`,
    storedAt: sql`started_at`,
    messageId: sql`null`,
    isOpen: sql`false`,
  },
};

export interface LogText {
  id: string;
  column: string;
  /** Unpacked. */
  text: string;
  stored: string;
  rowBytes: number;
  storedAt: number;
  messageId: string | null;
  isOpen: boolean;
}

type Row = Record<string, string | null> & { id: string };

/** The texts of the rows after an id, and the id to go on from; none at the table's end. */
export async function selectTexts(table: LogTable, after: string): Promise<{ texts: LogText[]; next?: string }> {
  const { columns, bytes, storedAt, messageId, isOpen } = TEXTS[table];
  const from = sql.identifier(table);
  const { sizes, limit } = await withShrinkingLimit(PAGE_ROWS, async (limit) => {
    const rows = await selectRaw<Row>(
      sql`select id, ${bytes} as size from ${from} where id > ${after} order by id limit ${limit}`,
    );
    return { sizes: new Map(rows.map(({ id, size }) => [id, Number(size)])), limit };
  });
  const [page = []] = chunk(sizes, { rows: limit, bytes: READ_BYTES, sizeOf: ([, size]) => size });
  const rows = await inBatches(
    page.flatMap(([id, size]) => (size > 0 ? [id] : [])),
    { rows: PAGE_ROWS },
    (ids) =>
      selectRaw<Row>(sql`select id, ${sql.raw(columns.join(', '))}, ${storedAt} as stored_at,
        ${messageId} as made_from, ${isOpen} as is_open from ${from} where id in ${ids}`),
  );
  const texts = rows.flat().flatMap((row) =>
    columns.flatMap((column, index): LogText[] => {
      const stored = row[column];
      if (!stored) return [];
      return [
        {
          id: row.id,
          column,
          text: PACKED_COLUMNS.includes(column) ? unpackText(stored) : stored,
          stored,
          rowBytes: sizes.get(row.id) ?? 0,
          storedAt: Number(row.stored_at),
          messageId: index === 0 ? (row.made_from ?? null) : null,
          isOpen: Number(row.is_open) === 1,
        },
      ];
    }),
  );
  return { texts, next: page.length < sizes.size || sizes.size === limit ? page.at(-1)?.[0] : undefined };
}

/** Those that came from this site, not from an API caller or a receiver. */
export async function selectOwn(texts: LogText[]): Promise<Set<LogText>> {
  const rows = await inBatches(unique(texts.flatMap(({ messageId }) => messageId ?? [])), { rows: PAGE_ROWS }, (ids) =>
    selectRaw<Row>(sql`select id from messages where id in ${ids} and source <> 'api'`),
  );
  const own = new Set<string | null>(rows.flat().map(({ id }) => id));
  return new Set(texts.filter(({ messageId }) => own.has(messageId)));
}

/** Those from which a request may yet be made. A payload is wanted by its deliveries, their carriers, and replays of those. */
export async function selectPending(table: LogTable, texts: LogText[]): Promise<Set<LogText>> {
  const ids = table === 'messages' ? texts.map(({ id }) => id) : [];
  const uses = await selectForMessages(
    ids,
    (batch) => sql`select /*+ USE_INDEX(own, by_message), INL_JOIN(carrier) */
        own.message_id as id, own.endpoint_id, coalesce(carrier.message_id, own.message_id) as sent_as
      from deliveries own left join deliveries carrier on carrier.id = own.carrier_id where own.message_id in ${batch}`,
  );
  const open = await selectForMessages(
    unique(uses.flatMap((use) => use.sent_as ?? [])),
    (batch) => sql`select /*+ USE_INDEX(deliveries, by_message) */ message_id as id, endpoint_id from deliveries
      where message_id in ${batch} and state in ${OPEN_STATES}`,
  );
  const opened = new Set(open.map((row) => `${row.id} ${row.endpoint_id}`));
  const wanted = new Set(uses.filter((use) => opened.has(`${use.sent_as} ${use.endpoint_id}`)).map(({ id }) => id));
  return new Set(texts.filter(({ id, isOpen }) => isOpen || wanted.has(id)));
}

async function selectForMessages(ids: string[], query: (batch: string[]) => SQL): Promise<Row[]> {
  return (await inBatches(ids, { rows: MESSAGES_AT_ONCE }, (batch) => selectRaw<Row>(query(batch)))).flat();
}

/** A text whose length has changed since it was read is someone else's newer write, and is left. */
export async function rewriteTexts(table: LogTable, changes: (LogText & { newText: string })[]): Promise<void> {
  const written = changes.map((change) => {
    const store = looksPacked(change.stored) ? packText : plainText;
    return { ...change, newText: PACKED_COLUMNS.includes(change.column) ? store(change.newText) : change.newText };
  });
  // Both as a share of what is allowed: the request, and the rows that are rewritten.
  const sizeOf = ({ newText, rowBytes }: (typeof written)[number]): number =>
    Math.max(wireBytes(newText) / WRITE_BYTES, rewrittenBytes(rowBytes) / TOUCHED_BYTES);
  for (const [name, ofColumn] of groupBy(written, (change) => change.column)) {
    const column = sql.identifier(name);
    await inBatches(ofColumn, { rows: 300, bytes: 1, sizeOf }, (batch) => {
      const cases = batch.map(
        ({ id, stored, newText }) =>
          sql`when id = ${id} and length(${column}) = ${Buffer.byteLength(stored)} then ${newText}`,
      );
      return db.execute(sql`update ${sql.identifier(table)} set ${column} = case ${sql.join(cases, sql` `)} else ${column} end
        where id in ${batch.map(({ id }) => id)}`);
    });
  }
}
