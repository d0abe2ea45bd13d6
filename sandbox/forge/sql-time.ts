// A statement's time on Forge, by a model and not the wall clock, so that a run can be repeated.
import { SQL_LIMITS } from '../../src/platform/forge-limits';
import type { Clock } from '../clock';
import type { Usage } from '../database/database';

/** docs/sandbox.md says where each figure comes from. */
const COST_MS = { statement: 5, rowExamined: 0.005, rowWritten: 0.1, lookup: 0.5 };
const MINUTE_MS = 60_000;

export function millisOf({ rowsExamined, rowsWritten, lookups }: Usage): number {
  const { statement, rowExamined, rowWritten, lookup } = COST_MS;
  return statement + rowsExamined * rowExamined + rowsWritten * rowWritten + lookups * lookup;
}

/** The query time of the last sixty seconds. A statement's is known only once it has run, so the last may overdraw it. */
export class QueryTime {
  readonly #uses: { at: number; ms: number }[] = [];
  #usedMs = 0;

  constructor(private readonly clock: Clock) {}

  isSpent(): boolean {
    const since = this.clock.now() - MINUTE_MS;
    while (this.#uses[0] && this.#uses[0].at <= since) this.#usedMs -= this.#uses.shift()?.ms ?? 0;
    return this.#usedMs >= SQL_LIMITS.queryMsPerMinute;
  }

  spend(ms: number): void {
    this.#uses.push({ at: this.clock.now(), ms });
    this.#usedMs += ms;
  }
}
