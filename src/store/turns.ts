import { and, eq, inArray, type SQL, sql } from 'drizzle-orm';
import { db, rowsChanged } from './db';
import { deliveries } from './schema/pipeline';
import { unindexed } from './unindexed';

const RELEASE_ROWS = 500;
const DIGITS = 16;

/** Text that sorts as `oldestFirst` does, and ends with the delivery's id. */
const placeOf = (row: string): SQL =>
  sql.raw(`concat(lpad(${row}.occurred_at, ${DIGITS}, '0'), lpad(${row}.tiebreak, ${DIGITS}, '0'), ${row}.id)`);

/**
 * Lets held deliveries go whose issue has nothing ahead of them. Strictly, they wait until what is ahead has
 * finished; otherwise, only until it has had its first attempt. Gives the number released.
 */
export function releaseHeld(endpointIds: string[], strictly: boolean): Promise<number> {
  // Only the oldest of each issue's held deliveries can be free, so a long line costs one look ahead, not one each.
  const lines = sql`select endpoint_id, coalesce(subject, id) line, min(${placeOf('held')}) head from ${deliveries} held
    where state = 'held' and endpoint_id in ${endpointIds} group by endpoint_id, line`;
  // Kept apart from the rest, since the index alone can answer it.
  const isInLine = sql`ahead.endpoint_id = waiting.endpoint_id
    and ahead.state in ('screening', 'checking', 'collecting', 'pending', 'sending')`;
  const isAhead = sql`(${strictly} or ahead.failures = 0)
    and (ahead.state in ('pending', 'sending') or ${placeOf('ahead')} < waiting.head)`;
  return rowsChanged(
    db.execute(sql`update (
        select substring(head, ${sql.raw(String(2 * DIGITS + 1))}) id from (${lines}) waiting
        where (select 1 from ${deliveries} ahead
          where ahead.subject = waiting.line and ${unindexed(isInLine)} and ${unindexed(isAhead)} limit 1) is null
        limit ${RELEASE_ROWS}
      ) free straight_join ${deliveries} on ${deliveries.id} = free.id
      set state = 'pending' where ${unindexed(sql`state = 'held'`)}`),
  );
}

/** Every delivery now being sent to these endpoints, by any worker. */
export function selectInFlight(
  endpointIds: string[],
): Promise<{ id: string; endpointId: string; subject: string | null }[]> {
  return db
    .select({ id: deliveries.id, endpointId: deliveries.endpointId, subject: deliveries.subject })
    .from(deliveries)
    .where(and(eq(deliveries.state, 'sending'), inArray(deliveries.endpointId, endpointIds)));
}
