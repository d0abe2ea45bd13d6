// Reads a long stretch of an index a slice at a time, so that no filter makes one statement scan all of it.
import { and, asc, type Column, desc, type SQL, sql } from 'drizzle-orm';
import type { MySqlSelect } from 'drizzle-orm/mysql-core';
import { SECOND } from '../../platform/time';
import { withShrinkingLimit } from './bounded';
import { selectRaw } from './db';
import { beyond, directionOf, type Key, type Page, type Paged, type PageRequest, toPage } from './paging';
import { hintsFor } from './plan';

/** With a few look-ups for each row, a slice takes a small part of a statement's five seconds. */
const SLICE_ROWS = 25_000;
/** Most pages fill at once, and should not pay for finding the end of a long slice. */
const FIRST_SLICE_ROWS = 1000;
/** Within the calls and the time of one request. */
const ONE_PAGE = { slices: 20, ms: 8 * SECOND };

export interface Stretch {
  table: string;
  index: string;
  /** Only what the index itself can answer. */
  range: SQL | undefined;
  key: [time: Column, id: Column];
  sliceRows?: number;
}

/** Reads the slice that follows `from`. `end` is its last key, and is left out for the last slice. */
function readSlice<Result>(
  { table, index, range, key, sliceRows = SLICE_ROWS }: Stretch,
  { from, ascending }: { from: Key | undefined; ascending: boolean },
  read: (slice: SQL | undefined) => PromiseLike<Result>,
): Promise<{ result: Result; end?: Key }> {
  const rest = and(range, from && beyond(key, from, ascending));
  return withShrinkingLimit(sliceRows, async (rows) => {
    const [last] = await selectRaw<{ at: string; id: string }>(sql`select ${hintsFor({ [table]: index })}
      ${key[0]} as at, ${key[1]} as id from ${sql.identifier(table)} where ${rest}
      order by ${sql.join(key.map(ascending ? asc : desc), sql`, `)} limit 1 offset ${sql.raw(String(rows - 1))}`);
    const end: Key | undefined = last && [Number(last.at), last.id];
    return { end, result: await read(and(rest, end && beyond(key, end, !ascending, { inclusive: true }))) };
  });
}

export async function readAllSlices<Row>(
  stretch: Stretch,
  read: (slice: SQL | undefined) => PromiseLike<Row[]>,
): Promise<Row[]> {
  const rows: Row[] = [];
  let from: Key | undefined;
  do {
    const { result, end } = await readSlice(stretch, { from, ascending: true }, read);
    rows.push(...result);
    from = end;
  } while (from);
  return rows;
}

/** A page whose filter may match little. When its search stops early it is short, or empty, and not `done`. */
export async function selectSiftedPage<Query extends MySqlSelect>(
  query: Query,
  request: PageRequest,
  {
    where,
    keyOf,
    mostSlices = ONE_PAGE.slices,
    ...stretch
  }: Stretch & Paged<Awaited<Query>[number]> & { mostSlices?: number },
): Promise<Page<Awaited<Query>[number]>> {
  const stopAt = Date.now() + ONE_PAGE.ms;
  const { ascending, goingBack, from: start } = directionOf(request);
  const found: Awaited<Query>[number][] = [];
  for (let slices = 1, from = start; ; slices++) {
    const next = slices === 1 && mostSlices > 1 ? { ...stretch, sliceRows: FIRST_SLICE_ROWS } : stretch;
    const { result, end } = await readSlice(next, { from, ascending }, (slice) =>
      query
        .where(and(slice, where))
        .orderBy(...stretch.key.map(ascending ? asc : desc))
        .limit(request.limit + 1 - found.length),
    );
    found.push(...result);
    const page = toPage(found, request, keyOf);
    if (!end || !page.done) return page;
    if (slices >= mostSlices || Date.now() > stopAt)
      return {
        ...page,
        done: false,
        ...(goingBack ? { prevIterator: `-${end.join('.')}` } : { iterator: end.join('.') }),
      };
    from = end;
  }
}
