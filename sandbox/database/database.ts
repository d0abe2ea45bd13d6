export type Row = Record<string, unknown>;

export type QueryResult = { fields: string[]; rows: Row[] } | { affectedRows: number };

/** Values come back as Forge gives them: BIGINT, DECIMAL, dates and JSON as text. A failure carries its `errno`. */
export interface Database {
  query(statement: string): Promise<QueryResult>;
  close(): Promise<void>;
}

/** TiDB's defaults, where MariaDB's differ. */
export const SESSION_SETUP = [
  "SET SESSION sql_mode = 'ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION'",
  'SET NAMES utf8mb4 COLLATE utf8mb4_bin',
  'SET SESSION group_concat_max_len = 1024',
];

export const CASE_SENSITIVE_BY_DEFAULT = 'ALTER DATABASE CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';

export async function selectRows<Found = Row>(database: Database, statement: string): Promise<Found[]> {
  const result = await database.query(statement);
  return 'rows' in result ? (result.rows as Found[]) : [];
}
