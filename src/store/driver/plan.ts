// Optimizer hints. With stale statistics TiDB may otherwise take the wrong index, or join by reading a whole table.
import { type Column, type SQL, sql } from 'drizzle-orm';
import type { renamed } from './db';

/** By table or alias, the index to read. The first table leads, and each other is looked up for the rows found so far. */
export type Plan = Record<string, string>;

/** It belongs directly after SELECT, UPDATE or DELETE. */
export function hintsFor(plan: Plan): SQL {
  const indexes = Object.entries(plan).map(([table, index]) => `USE_INDEX(${table}, \`${index}\`)`);
  const [, ...joined] = Object.keys(plan);
  return sql.raw(`/*+ ${[...indexes, ...joined.map((table) => `INL_JOIN(${table})`)].join(', ')} */`);
}

/** The query builder has no place for hints, so they ride on the first column of its list. */
export function planned<C extends Column>(column: C, plan: Plan): ReturnType<typeof renamed<C>> {
  return sql`${hintsFor(plan)} ${column}`.mapWith(column).as(column.name) as ReturnType<typeof renamed<C>>;
}

export function plannedCount(plan: Plan): SQL.Aliased<number> {
  return sql`${hintsFor(plan)} count(*)`.mapWith(Number).as('total');
}

/**
 * A condition that is only tested, never used to find rows or to reorder a join. It serves where the query builder
 * has no place for a hint: with stale statistics a planner may reach a few rows through the index on state.
 */
export function unindexed(condition: SQL | undefined): SQL {
  return sql`if(${condition}, 1, 0) = 1`;
}
