import { and, eq, inArray, sql } from 'drizzle-orm';
import { db, rowsChanged } from './db';
import { deliveries } from './schema/pipeline';
import { unindexed } from './unindexed';

const RELEASE_ROWS = 500;

/**
 * Lets held deliveries go whose issue has nothing ahead of them. Strictly, they wait until what is ahead has
 * finished; otherwise, only until it has had its first attempt. Gives the number released.
 */
export function releaseHeld(endpointIds: string[], strictly: boolean): Promise<number> {
  const isAhead = sql`ahead.state in ('screening', 'checking', 'collecting', 'held', 'pending', 'sending')
    and (${strictly} or ahead.failures = 0)
    and (ahead.state in ('pending', 'sending')
      or (ahead.occurred_at, ahead.tiebreak, ahead.id) < (held.occurred_at, held.tiebreak, held.id))`;
  return rowsChanged(
    db.execute(sql`update (
        select held.id from ${deliveries} held
        where held.state = 'held' and held.endpoint_id in ${endpointIds} and (
          select 1 from ${deliveries} ahead
          where ahead.subject = held.subject and ${unindexed(sql`ahead.endpoint_id = held.endpoint_id and ${isAhead}`)} limit 1
        ) is null limit ${RELEASE_ROWS}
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
