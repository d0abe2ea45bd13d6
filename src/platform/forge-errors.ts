// Reads the errors of Forge's SQL and KVS clients.
import { rootCause } from './log';

export const ERRNO = {
  nullRefused: 1048,
  noColumn: 1054,
  columnExists: 1060,
  duplicateKey: 1062,
  noTable: 1146,
  deadlock: 1213,
  outOfMemory: 8175,
  quotaSpent: 8252,
  writeConflict: 9007,
  /** Its syntax, its number of placeholders, or a row or a transaction past TiDB's size. */
  badStatement: [1064, 1390, 8004, 8025],
  /** Out of range, of the wrong type, not UTF-8, too long, or not JSON. */
  badValue: [1264, 1265, 1292, 1300, 1366, 1406, 1690, 3140, 3141],
};

export interface ForgeAnswer {
  name?: string;
  code?: string;
  message?: string;
  context?: { debug?: { errno?: number } };
  responseDetails?: { status?: number };
}

const answerIn = (error: unknown): ForgeAnswer => rootCause(error) ?? {};

function errnoOf(error: unknown): number | undefined {
  return answerIn(error).context?.debug?.errno;
}

export function hasErrno(error: unknown, ...numbers: number[]): boolean {
  return numbers.some((errno) => errno === errnoOf(error));
}

export function isRateLimited(error: unknown): boolean {
  return answerIn(error).responseDetails?.status === 429;
}

/** The first code is the documented one. Live sites have been seen to give the second, with these words. */
export function isTimeout(error: unknown): boolean {
  const { code } = answerIn(error);
  return code === 'QUERY_TIMED_OUT' || code === 'SQL_QUERY_TIMEOUT' || says(error, /took more than \d+ milliseconds/i);
}

/** The statement was refused for its memory, its time or the size of its answer. After a timeout it may still commit. */
export function isTooMuch(error: unknown): boolean {
  return hasErrno(error, ERRNO.outOfMemory) || isTimeout(error) || says(error, /larger than|too large/i);
}

/**
 * Turned away for the rate of statements, or because the minute's query time is spent. Forge does not document the
 * second error: it may be a 429, TiDB's own for a spent quota, or another that says so in its code or its words.
 */
export function isThrottled(error: unknown): boolean {
  if (isRateLimited(error) || hasErrno(error, ERRNO.quotaSpent)) return true;
  // After a timeout the statement may have run.
  return (
    !isTimeout(error) && says(error, /rate.?limit|throttl|too.many.requests|(query|execution).time.*(minute|quota)/i)
  );
}

/** A message with an errno is the database's own, and is not searched: it can quote a user's text. */
function says(error: unknown, words: RegExp): boolean {
  const { code = '', message = '' } = answerIn(error);
  return errnoOf(error) === undefined && words.test(`${code} ${message}`);
}
