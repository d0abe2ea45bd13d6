// The self-check runs the app's own functions on empty copies of the pipeline's tables, by renaming the tables in each
// statement. So a trial cannot reach a real row, and no worker or trim can see a scratch one.
import { AsyncLocalStorage } from 'node:async_hooks';

export const TRIAL_PREFIX = 'trial_';
export const COPIED_TABLES = ['control', 'messages', 'endpoints', 'deliveries', 'attempts', 'jobs'];

/** Values are bound apart from the text, so these words in it are tables, unless they name a result. */
const TABLE_NAMES = new RegExp(`(?<!\\bas \`?)\\b(?:${COPIED_TABLES.join('|')})\\b`, 'g');

export interface TimedStatement {
  query: string;
  ms: number;
  /** Forge gave no time of its own, so this one includes the trip. */
  isRoundTrip: boolean;
  error?: unknown;
}

const scope = new AsyncLocalStorage<TimedStatement[]>();

/** Every statement that the work makes goes to the scratch tables, and is added to `timed`. */
export function onScratchTables<T>(work: () => Promise<T>, timed: TimedStatement[] = []): Promise<T> {
  return scope.run(timed, work);
}

/** Nothing outside a trial. */
export function trialStatements(): TimedStatement[] | undefined {
  return scope.getStore();
}

export function inScope(query: string): string {
  return trialStatements() ? query.replace(TABLE_NAMES, `${TRIAL_PREFIX}$&`) : query;
}
