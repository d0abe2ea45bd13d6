import { type SQL, sql } from 'drizzle-orm';

/**
 * A condition that is only tested, never used to find rows. With stale statistics a planner may otherwise reach a
 * message's few deliveries through the index on state or endpoint, reading a whole backlog for each.
 */
export function unindexed(condition: SQL | undefined): SQL {
  return sql`if(${condition}, 1, 0) = 1`;
}
