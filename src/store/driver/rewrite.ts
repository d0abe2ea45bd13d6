// Writes to many rows, within what one statement may touch.
import { type Column, type SQL, sql } from 'drizzle-orm';
import { deliveries } from '../schema/pipeline';
import { inBatches, rewrittenBytes, withShrinkingLimit } from './bounded';
import { rowsChanged } from './db';

const BATCH_ROWS = 2000;

export interface Sized {
  id: string;
  /** At least the size of the row's large texts. */
  textBytes: number;
}

/** At least the size of a delivery's body, known without loading it. */
export const bodyBytes = (table: Record<'prepared' | 'bytes', Column> = deliveries): SQL.Aliased<number> =>
  sql`if(${table.prepared}, ${table.bytes}, 0)`.mapWith(Number).as('body_bytes');

/** For a SELECT that is grouped by id. An aggregate is worked out in storage, so the texts are not loaded. */
export function bytesOfTexts(...columns: Column[]): SQL.Aliased<number> {
  const lengths = columns.map((column) => sql`coalesce(length(${column}), 0)`);
  return sql`sum(${sql.join(lengths, sql` + `)})`.mapWith(Number).as('text_bytes');
}

export const costOfRewriting = ({ textBytes }: Sized): number => rewrittenBytes(textBytes);

/** Gives the number of rows changed. The write must be safe to repeat. */
export async function rewriteRows(rows: Sized[], write: (ids: string[]) => PromiseLike<unknown>): Promise<number> {
  const counts = await inBatches(rows, { rows: BATCH_ROWS, sizeOf: costOfRewriting }, (batch) =>
    rowsChanged(write(batch.map(({ id }) => id))),
  );
  return counts.reduce((sum, count) => sum + count, 0);
}

/** For small rows that the write itself finds. True while more may be left. */
export function rewriteSome(mostRows: number, write: (limit: number) => PromiseLike<unknown>): Promise<boolean> {
  return withShrinkingLimit(mostRows, async (limit) => (await rowsChanged(write(limit))) === limit);
}
