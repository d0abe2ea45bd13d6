import { type Column, sql } from 'drizzle-orm';
import { selectRaw } from './db';

const SLICE_ROWS = 50_000;

/** An indexed column's next values, in order. TiDB reads every entry of a value, so a slice at a time is read. */
export async function selectDistinctAfter(column: Column, after: string, limit: number): Promise<string[]> {
  const rows = await selectRaw<{ name: string; total: string }>(sql`select name, count(*) as total
    from (select ${column} as name from ${column.table} where ${column} > ${after} order by ${column} limit ${SLICE_ROWS}) slice
    group by name order by name limit ${limit}`);
  const values = rows.map(({ name }) => name);
  const last = values.at(-1);
  const wasCutOff = rows.reduce((sum, { total }) => sum + Number(total), 0) === SLICE_ROWS;
  if (last === undefined || values.length === limit || !wasCutOff) return values;
  return [...values, ...(await selectDistinctAfter(column, last, limit - values.length))];
}
