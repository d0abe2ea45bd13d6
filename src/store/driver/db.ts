import { type Column, type SQL, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/mysql-proxy';
import { groupBy } from '../../platform/collections';
import { withColumnNames } from './column-names';
import { type Parameter, runStatement } from './statement';

/** Forge returns each row as an object, so the columns of a join need distinct names: see `renamed`. */
export const db = drizzle(async (query, params, method) => {
  if (method !== 'all') return { rows: [await runStatement(...forForge(query, params))] };
  const { query: named, names } = withColumnNames(query);
  const rows = (await runStatement(...forForge(named, params))) as Record<string, unknown>[];
  return { rows: rows.map((row) => names.map((name) => valueIn(row, name))) };
});

function valueIn(row: Record<string, unknown>, name: string): unknown {
  if (row[name] === undefined) throw new Error(`Forge SQL gave a row without the column ${name}.`);
  return row[name];
}

/** Forge binds only text, numbers and null. */
export function bindable(value: unknown): Parameter {
  return typeof value === 'boolean' ? Number(value) : ((value ?? null) as Parameter);
}

/** Forge takes no placeholder after LIMIT. */
function forForge(query: string, params: unknown[]): [string, Parameter[]] {
  const bound: Parameter[] = [];
  let next = 0;
  const text = query.replace(/(\blimit )?\?/gi, (placeholder, limit) => {
    const value = params[next++];
    if (!limit) {
      bound.push(bindable(value));
      return placeholder;
    }
    if (!Number.isSafeInteger(value)) throw new Error(`LIMIT needs a whole number, not ${value}.`);
    return `${limit}${value}`;
  });
  return [text, bound];
}

/** Meaningful only for a write that changes every row it matches: Forge may count either. */
export async function rowsChanged(write: PromiseLike<unknown>): Promise<number> {
  const [result] = (await write) as [{ affectedRows: number }];
  return Number(result.affectedRows);
}

/** For a read that the query builder cannot express. BIGINT, COUNT and SUM come back as text. */
export async function selectRaw<Row>(query: SQL): Promise<Row[]> {
  const [rows] = (await db.execute(query)) as unknown as [Row[]];
  return rows;
}

type ValueOf<C extends Column> = C['_']['notNull'] extends true ? C['_']['data'] : C['_']['data'] | null;

export function renamed<C extends Column>(column: C, name: string): SQL.Aliased<ValueOf<C>> {
  return sql`${column}`.mapWith(column).as(name) as SQL.Aliased<ValueOf<C>>;
}

/** A value that differs by row, so that one UPDATE writes a whole batch. */
export function perRow<Row extends { id: string }>(
  id: Column,
  rows: Row[],
  value: (row: Row) => Parameter | boolean,
): SQL {
  const [commonest, ...others] = [...groupBy(rows, value)].sort(([, a], [, b]) => b.length - a.length);
  if (others.length === 0) return sql`${commonest?.[0]}`;
  const cases = others.map(([result, group]) => sql`when ${hasIdOf(id, group)} then ${result}`);
  return sql`case ${sql.join(cases, sql` `)} else ${commonest?.[0]} end`;
}

export function hasIdOf(id: Column, rows: readonly { id: string }[]): SQL {
  // Bare values, since `inArray` wraps each in an object, which is slow for hundreds.
  return rows.length > 0 ? sql`${id} in ${rows.map((row) => row.id)}` : sql`false`;
}
