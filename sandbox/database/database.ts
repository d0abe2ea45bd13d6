export type Row = Record<string, unknown>;

export type QueryResult = { fields: string[]; rows: Row[] } | { affectedRows: number };

/** What a statement took of the database. */
export interface Usage {
  rowsExamined: number;
  rowsWritten: number;
  /** Runs of a correlated subquery. */
  lookups: number;
  /** The rows that it wrote, before and after, or the large columns that it loaded. */
  bytes: number;
}

/** Marks a statement as the app's, which is run as TiDB would run it. */
export interface AppQuery {
  /** Called whether it succeeds or fails. Without it nothing is counted, and memory has no limit. */
  onUsage?: (usage: Usage) => void;
}

/** Values come back as Forge gives them: BIGINT, DECIMAL and dates as text. A failure carries its `errno`. */
export interface Database {
  query(statement: string, app?: AppQuery): Promise<QueryResult>;
  close(): Promise<void>;
}

/** One connection, with its own variables and counters. */
export interface Session {
  run(statement: string): Promise<QueryResult>;
  /** Its counter of rows read, while that is known. */
  rowsRead?: number | undefined;
}

export interface Engine {
  isMariaDb: boolean;
  /** Nobody else uses the session until the work ends. */
  withSession<T>(work: (session: Session) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** TiDB's defaults, where MariaDB's differ. */
export const SESSION_SETUP = [
  "SET SESSION sql_mode = 'ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION'",
  'SET NAMES utf8mb4 COLLATE utf8mb4_bin',
  'SET SESSION group_concat_max_len = 1024',
  "SET SESSION sql_mode = CONCAT(@@sql_mode, ',SIMULTANEOUS_ASSIGNMENT')",
  "SET SESSION optimizer_switch = 'loosescan=off,split_materialized=off'",
];

export const CASE_SENSITIVE_BY_DEFAULT = 'ALTER DATABASE CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';

export async function selectRows<Found = Row>(database: Database, statement: string): Promise<Found[]> {
  const result = await database.query(statement);
  return 'rows' in result ? (result.rows as Found[]) : [];
}

export async function selectIn<Found = Row>(session: Session, statement: string): Promise<Found[]> {
  const result = await session.run(statement);
  return 'rows' in result ? (result.rows as Found[]) : [];
}
