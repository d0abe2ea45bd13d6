/** One DDL `statement`, or one small `write`. It may run twice, so it must be safe to repeat. A released one is never edited. */
export type Migration = { name: string; statement: string } | { name: string; write: (now: number) => string };

/** TiDB adds a column without touching the rows, so this takes no longer on a full table. */
export function addColumn(table: string, column: string, definition: string): Migration {
  return {
    name: `add_${table}_${column}`,
    statement: `ALTER TABLE \`${table}\` ADD COLUMN \`${column}\` ${definition}`,
  };
}

/** The collation is stated because TiDB's default is case-sensitive and MySQL's is not. */
export function createTable(table: string, definition: string): Migration {
  return {
    name: `create_${table}`,
    statement: `CREATE TABLE IF NOT EXISTS \`${table}\` (${definition}) DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin`,
  };
}
