import { sql } from '@forge/sql';
import { SQL_LIMITS } from '../platform/forge-limits';
import { rootCause } from '../platform/log';
import { callPatiently, isRateLimited } from '../platform/throttling';
import { migrate } from './migrate';
import { noteTiming } from './slow-statement';

export type Parameter = string | number | null;

/** What one statement may send or fetch, leaving room for its text and the small columns. */
export const WRITE_BYTES = Math.floor(SQL_LIMITS.requestBytes * 0.8);
export const READ_BYTES = Math.floor(SQL_LIMITS.responseBytes * 0.7);

export const ERRNO = {
  nullRefused: 1048,
  noColumn: 1054,
  duplicateKey: 1062,
  noTable: 1146,
  deadlock: 1213,
  writeConflict: 9007,
};

export function hasErrno(error: unknown, ...numbers: number[]): boolean {
  const errno = (rootCause(error) as { context?: { debug?: { errno?: number } } } | undefined)?.context?.debug?.errno;
  return errno !== undefined && numbers.includes(errno);
}

/**
 * Runs one statement: a list of rows for a read, `{affectedRows}` for a write. It is repeated only when it
 * is known not to have run; after any other error, a timeout above all, it may have committed.
 */
export async function runStatement(query: string, params: Parameter[]): Promise<unknown> {
  try {
    return await runWithoutMigrating(query, params);
  } catch (error) {
    // The app can run before its tables exist, and most upgrades send no event.
    if (!hasErrno(error, ERRNO.noTable, ERRNO.noColumn) || !(await migrate())) throw error;
    return runWithoutMigrating(query, params);
  }
}

/** For the database's own tables, which no migration can supply. */
export function runWithoutMigrating(query: string, params: Parameter[]): Promise<unknown> {
  return callPatiently(
    () => runTimed(query, params),
    (error) => isRateLimited(error) || hasErrno(error, ERRNO.deadlock, ERRNO.writeConflict),
  );
}

async function runTimed(query: string, params: Parameter[]): Promise<unknown> {
  const startedAt = Date.now();
  try {
    const result = await sql
      .prepare(query)
      .bindParams(...params)
      .execute();
    return result.rows;
  } finally {
    await noteTiming(query, Date.now() - startedAt);
  }
}
