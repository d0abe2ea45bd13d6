/** Forge may run a migration twice, so its statement must be safe to repeat. A released one is never edited. */
export interface Migration {
  name: string;
  statement: string;
}

/** The collation is stated because TiDB's default is case-sensitive and MySQL's is not. */
export function createTable(table: string, definition: string): Migration {
  return {
    name: `create_${table}`,
    statement: `CREATE TABLE IF NOT EXISTS \`${table}\` (${definition}) DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin`,
  };
}
