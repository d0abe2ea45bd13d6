import { getTableColumns, getTableName } from 'drizzle-orm';
import type { MySqlTable } from 'drizzle-orm/mysql-core';
import { bindable } from './db';
import { runStatement } from './statement';

/** One `INSERT IGNORE`, for the tables that get a row a delivery: the query builder is slow with many values. */
export async function insertNew<Table extends MySqlTable>(
  table: Table,
  rows: (Table['$inferInsert'] & { id: string })[],
): Promise<void> {
  // Rows that come in the order of their keys leave the pages full.
  const sorted = rows.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const columns = Object.entries(getTableColumns(table));
  const params = sorted.flatMap((row: Record<string, unknown>) =>
    columns.map(([key, column]) => {
      const value = row[key] === undefined ? column.default : row[key];
      return bindable(value == null ? null : column.mapToDriverValue(value));
    }),
  );
  const names = columns.map(([, { name }]) => `\`${name}\``).join(', ');
  const places = `(${columns.map(() => '?').join(', ')})`;
  await runStatement(
    `insert ignore into \`${getTableName(table)}\` (${names}) values ${rows.map(() => places).join(', ')}`,
    params,
  );
}
