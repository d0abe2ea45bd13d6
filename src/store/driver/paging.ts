import { and, asc, type Column, desc, gt, gte, lt, lte, or, type SQL } from 'drizzle-orm';
import type { MySqlSelect } from 'drizzle-orm/mysql-core';
import { chunk } from '../../platform/collections';
import { invalidFields } from '../../platform/refusal';
import { withShrinkingLimit } from './bounded';

export interface PageRequest {
  limit: number;
  /** A page's `iterator` to go on from it, or its `prevIterator` to go back. */
  iterator?: string | null;
  order?: 'ascending' | 'descending';
}

export interface Page<Row> {
  rows: Row[];
  iterator: string | null;
  prevIterator: string | null;
  done: boolean;
}

export type Key = [time: number, id: string];

export interface Paged<Row> {
  where: SQL | undefined;
  key: [time: Column, id: Column];
  keyOf: (row: Row) => Key;
}

/** Pages by key, never by offset; newest first unless asked otherwise. A page that is too much is made shorter. */
export async function selectPage<Query extends MySqlSelect>(
  query: Query,
  request: PageRequest,
  { where, key, keyOf }: Paged<Awaited<Query>[number]>,
): Promise<Page<Awaited<Query>[number]>> {
  const { from, ascending } = directionOf(request);
  return withShrinkingLimit(request.limit, async (limit) => {
    const found = await query
      .where(and(where, from && beyond(key, from, ascending)))
      .orderBy(...key.map(ascending ? asc : desc))
      .limit(limit + 1);
    return toPage(found, { ...request, limit }, keyOf);
  });
}

export function directionOf({ iterator, order = 'descending' }: PageRequest): {
  from?: Key;
  ascending: boolean;
  goingBack: boolean;
} {
  const goingBack = iterator?.startsWith('-') ?? false;
  return {
    from: iterator ? parseIterator(iterator) : undefined,
    ascending: (order === 'ascending') !== goingBack,
    goingBack,
  };
}

/** `found` is in the order of reading, and has a row more than the limit unless the list ends. */
export function toPage<Row>(found: Row[], { limit, iterator }: PageRequest, keyOf: (row: Row) => Key): Page<Row> {
  const goingBack = iterator?.startsWith('-') ?? false;
  const rows = found.slice(0, limit);
  if (goingBack) rows.reverse();
  const [first, last] = [rows[0], rows.at(-1)];
  return {
    rows,
    iterator: last ? keyOf(last).join('.') : goingBack ? null : (iterator ?? null),
    prevIterator: first ? `-${keyOf(first).join('.')}` : goingBack ? (iterator ?? null) : null,
    done: found.length <= limit,
  };
}

interface Fit<Row> {
  keyOf: (row: Row) => Key;
  sizeOf: (row: Row) => number;
  bytes: number;
}

/** Ends a page early, though never before its first row, to keep it within a size. */
export function fitPage<Row>(page: Page<Row>, { iterator }: PageRequest, fit: Fit<Row>): Page<Row> {
  const goingBack = iterator?.startsWith('-') ?? false;
  const [rows] = chunk(goingBack ? page.rows.toReversed() : page.rows, { ...fit, rows: Infinity });
  if (!rows || rows.length === page.rows.length) return page;
  const edge = fit.keyOf(rows.at(-1) ?? rows[0]).join('.');
  return goingBack
    ? { ...page, rows: rows.reverse(), prevIterator: `-${edge}`, done: false }
    : { ...page, rows, iterator: edge, done: false };
}

/** Spelt out, because a row comparison is not read as an index range everywhere. */
export function beyond(
  [timeColumn, idColumn]: [Column, Column],
  [time, id]: Key,
  ascending: boolean,
  { inclusive = false } = {},
): SQL | undefined {
  const [past, from] = ascending ? [gt, gte] : [lt, lte];
  return and(from(timeColumn, time), or(past(timeColumn, time), (inclusive ? from : past)(idColumn, id)));
}

function parseIterator(iterator: string): Key {
  const [, time, id] = /^-?(\d{1,16})\.(.{1,256})$/.exec(iterator) ?? [];
  if (!id) throw invalidFields({ path: ['iterator'], message: 'This is not an iterator that a list returned.' });
  return [Number(time), id];
}
