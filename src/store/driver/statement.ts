import { sql } from '@forge/sql';
import { asForgeCall } from '../../platform/faults';
import { ERRNO, hasErrno, isThrottled } from '../../platform/forge-errors';
import { SQL_LIMITS } from '../../platform/forge-limits';
import { callWithBackoff } from '../../platform/throttling';
import { migrate } from '../migrations/migrate';
import { noteTiming } from './slow-statement';
import { inScope, trialStatements } from './trial-scope';

export type Parameter = string | number | null;

/** What one statement may send or fetch, leaving room for its text and the small columns. */
export const WRITE_BYTES = Math.floor(SQL_LIMITS.requestBytes * 0.8);
export const READ_BYTES = Math.floor(SQL_LIMITS.responseBytes * 0.7);

/** Enough to outlast the minute over which Forge adds up query time. */
const MOST_TRIES = 46;

/**
 * Runs one statement: a list of rows for a read, `{affectedRows}` for a write. It is repeated only when it
 * is known not to have run; after any other error, a timeout above all, it may have committed.
 */
export async function runStatement(query: string, params: Parameter[]): Promise<unknown> {
  try {
    return await runWithoutMigrating(query, params);
  } catch (error) {
    // The app can run before its tables exist, and most upgrades send no event.
    if (trialStatements() || !hasErrno(error, ERRNO.noTable, ERRNO.noColumn) || !(await migrate())) throw error;
    return runWithoutMigrating(query, params);
  }
}

/** For the database's own tables, which no migration can supply. */
export function runWithoutMigrating(query: string, params: Parameter[]): Promise<unknown> {
  return callWithBackoff(
    () => runTimed(query, params),
    (error) => isThrottled(error) || hasErrno(error, ERRNO.deadlock, ERRNO.writeConflict),
    { mostTries: MOST_TRIES, favoursWorkers: true },
  );
}

async function runTimed(query: string, params: Parameter[]): Promise<unknown> {
  const startedAt = Date.now();
  let databaseMs: unknown;
  let error: unknown;
  try {
    const { rows, metadata } = await asForgeCall(
      sql
        .prepare(inScope(query))
        .bindParams(...params)
        .execute(),
    );
    databaseMs = metadata?.dbExecutionTime;
    if (Array.isArray(rows)) rows.forEach(restoreJsonText);
    return rows;
  } catch (thrown) {
    error = thrown;
    throw thrown;
  } finally {
    const ms = typeof databaseMs === 'number' ? databaseMs : Date.now() - startedAt;
    const trial = trialStatements();
    if (trial) trial.push({ query, ms, isRoundTrip: typeof databaseMs !== 'number', error });
    else await noteTiming(query, ms);
  }
}

/** A JSON function's result may arrive parsed. */
function restoreJsonText(row: unknown): void {
  const values = row as Record<string, unknown>;
  for (const name in values) {
    if (typeof values[name] === 'object' && values[name] !== null) values[name] = JSON.stringify(values[name]);
  }
}
