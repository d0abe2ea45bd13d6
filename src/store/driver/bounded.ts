// Keeps statements within Forge's limits on memory and time, and splits those that it refuses all the same.
import { chunk } from '../../platform/collections';
import { isTooMuch } from '../../platform/forge-errors';

/** The rows that one statement reads or rewrites, of the 16 MiB that a query may use. */
export const TOUCHED_BYTES = 10 * 1024 * 1024;
/** A generous size for a row without its large texts. */
export const SMALL_COLUMNS_BYTES = 2000;

/** TiDB rewrites a whole row for any UPDATE, and holds both the old row and the new one. */
export function rewrittenBytes(textBytes: number): number {
  return 2 * (textBytes + SMALL_COLUMNS_BYTES);
}

export interface BatchLimits<Item> {
  rows: number;
  /** TOUCHED_BYTES, unless the request or the response sets a lower limit. */
  bytes?: number;
  sizeOf?: (item: Item) => number;
}

/** Runs a statement for each batch, and for each half of a batch that is too much. It must be safe to repeat. */
export async function inBatches<Item, Result>(
  items: Iterable<Item>,
  limits: BatchLimits<Item>,
  run: (batch: Item[]) => PromiseLike<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const batch of chunk(items, { bytes: TOUCHED_BYTES, ...limits })) {
    try {
      results.push(await run(batch));
    } catch (error) {
      if (batch.length === 1 || !isTooMuch(error)) throw error;
      results.push(...(await inBatches(batch, { rows: Math.ceil(batch.length / 2) }, run)));
    }
  }
  return results;
}

/** Runs a statement that takes a row limit, with a quarter of the limit for as long as it is too much. */
export async function withShrinkingLimit<Result>(
  limit: number,
  run: (limit: number) => PromiseLike<Result>,
): Promise<Result> {
  try {
    return await run(limit);
  } catch (error) {
    if (limit <= 1 || !isTooMuch(error)) throw error;
    return withShrinkingLimit(Math.ceil(limit / 4), run);
  }
}
