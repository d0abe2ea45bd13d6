import { type SQL, sql } from 'drizzle-orm';

/**
 * A condition that is only tested, never used to find rows or to reorder a join. It serves where the query builder
 * has no place for a hint: with stale statistics a planner may reach a few rows through the index on state.
 */
export function unindexed(condition: SQL | undefined): SQL {
  return sql`if(${condition}, 1, 0) = 1`;
}
