interface Ddl {
  name: string;
  statement: string;
  creates?: { table: string; definition: string };
  adds?: { table: string; column: string; definition: string };
}

/** One DDL `statement`, or one small `write`. It may run twice, so it must be safe to repeat. A released one is never edited. */
export type Migration = Ddl | { name: string; write: (now: number) => string };

/** TiDB adds a column without touching the rows, so this takes no longer on a full table. */
export function addColumn(table: string, column: string, definition: string): Ddl {
  return {
    name: `add_${table}_${column}`,
    statement: `ALTER TABLE \`${table}\` ADD COLUMN \`${column}\` ${definition}`,
    adds: { table, column, definition },
  };
}

/** The collation is stated because TiDB's default is case-sensitive and MySQL's is not. */
export function createTable(table: string, definition: string): Ddl {
  return {
    name: `create_${table}`,
    statement: `CREATE TABLE IF NOT EXISTS \`${table}\` (${definition}) DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin`,
    creates: { table, definition },
  };
}

/** A new table gets the columns that later migrations add, so that an install fits Forge's DDL for one minute. */
export function withLaterColumns({ statement, creates }: Ddl, all: readonly Migration[]): string {
  if (!creates) return statement;
  const later = all.flatMap((each) =>
    'adds' in each && each.adds?.table === creates.table ? `\`${each.adds.column}\` ${each.adds.definition}` : [],
  );
  return createTable(creates.table, [creates.definition, ...later].join(', ')).statement;
}
