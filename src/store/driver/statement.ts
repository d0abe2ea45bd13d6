import { sql } from '@forge/sql';
import { SQL_LIMITS } from '../../platform/forge-limits';
import { callWithBackoff, isRateLimited } from '../../platform/throttling';
import { migrate } from '../migrations/migrate';
import { ERRNO, hasErrno, type Refusal } from './errno';
import { noteTiming } from './slow-statement';
import { inScope, trialStatements } from './trial-scope';

export type Parameter = string | number | null;

/** What one statement may send or fetch, leaving room for its text and the small columns. */
export const WRITE_BYTES = Math.floor(SQL_LIMITS.requestBytes * 0.8);
export const READ_BYTES = Math.floor(SQL_LIMITS.responseBytes * 0.7);

export { ERRNO, hasErrno };

/** Enough to outlast the minute over which Forge adds up query time. */
const MOST_TRIES = 46;
const SAYS_THROTTLED = /rate.?limit|throttl|too.many.requests|(query|execution).time.*(minute|quota)/i;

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

/**
 * Turned away for the rate of statements, or because the minute's query time is spent. Forge does not document the
 * second error: it may be a 429, TiDB's own for a spent quota, or another that says so in its code or its words.
 */
function isThrottled(error: unknown): boolean {
  if (isRateLimited(error) || hasErrno(error, ERRNO.quotaSpent)) return true;
  const { code = '', message = '', context } = (error ?? {}) as Refusal;
  // After a timeout the statement may have run, and the database's own messages can quote a user's text.
  if (code === 'QUERY_TIMED_OUT' || context?.debug?.errno !== undefined) return false;
  return SAYS_THROTTLED.test(`${code} ${message}`);
}

async function runTimed(query: string, params: Parameter[]): Promise<unknown> {
  const startedAt = Date.now();
  let databaseMs: unknown;
  let error: unknown;
  try {
    const { rows, metadata } = await sql
      .prepare(inScope(query))
      .bindParams(...params)
      .execute();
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
