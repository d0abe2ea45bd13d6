// What is waiting, and what has gone wrong, for queue health.
import { and, desc, eq, inArray, isNotNull, min, sql } from 'drizzle-orm';
import { oldestIn } from '../../../delivery/route/sql/inbox';
import { OPEN_STATES } from '../../../model/delivery';
import { HOUR, MINUTE } from '../../../platform/time';
import { db, selectRaw } from '../../../store/driver/db';
import { type PageRequest, selectPage } from '../../../store/driver/paging';
import { hintsFor, planned, plannedCount } from '../../../store/driver/plan';
import { deliveries, jobs, messages } from '../../../store/schema/pipeline';

/** For each endpoint and open state, how many deliveries there are and when the first is due. */
export function selectBacklog() {
  const { endpointId, state, dueAt } = deliveries;
  return db
    .select({ total: plannedCount({ deliveries: 'by_due' }), endpointId, state, firstDueAt: min(dueAt) })
    .from(deliveries)
    .where(inArray(state, OPEN_STATES))
    .groupBy(state, endpointId);
}

export function countUnrouted() {
  const { state, receivedAt } = messages;
  return db
    .select({ total: plannedCount({ messages: 'by_state' }), state, oldestAt: min(receivedAt) })
    .from(messages)
    .where(inArray(state, ['new', 'deferred', 'unprocessable']))
    .groupBy(state);
}

export function selectUnprocessablePage(request: PageRequest) {
  const { id, appId, type, problem, fault, receivedAt } = messages;
  return selectPage(
    db
      .select({ id: planned(id, { messages: 'by_state' }), appId, type, problem, fault, receivedAt })
      .from(messages)
      .$dynamic(),
    request,
    {
      where: eq(messages.state, 'unprocessable'),
      key: [receivedAt, id],
      keyOf: (row) => [row.receivedAt, row.id],
    },
  );
}

/** Jobs that were given up, and running ones whose last step failed. Newest first. */
export function selectFailingJobs(limit: number) {
  const { id, kind, status, error, updatedAt } = jobs;
  return db
    .select({ id: planned(id, { jobs: 'by_status' }), kind, status, error, updatedAt })
    .from(jobs)
    .where(and(inArray(status, ['failed', 'running']), isNotNull(error)))
    .orderBy(desc(updatedAt))
    .limit(limit);
}

/** Fewer faults in a row are a blip of a few seconds. */
const HELD_UP_FAULTS = 3;
/** So many causes fit one query's memory. */
const MOST_COUNTED = 5000;

export interface HeldUp {
  /** Null for messages, which have no endpoint yet. */
  endpointId: string | null;
  total: string;
  cause: string;
}

/** The deliveries of each endpoint, and the messages, that faults keep putting back. A fault's wait is an hour at most. */
export function selectHeldUp(limit: number): Promise<HeldUp[]> {
  return selectRaw<HeldUp>(sql`(select null as endpointId, count(*) as total, max(fault) as cause
      from ${oldestIn('deferred', MOST_COUNTED, sql`faults, fault`)} deferred where faults >= ${HELD_UP_FAULTS} having count(*) > 0)
    union all (select endpoint_id, count(*), max(reason)
      from (select ${hintsFor({ deliveries: 'by_due' })} endpoint_id, reason from ${deliveries}
        where state in ('screening', 'checking', 'pending', 'sending') and faults >= ${HELD_UP_FAULTS}
          and due_at between ${Date.now() - MINUTE} and ${Date.now() + HOUR} limit ${MOST_COUNTED}) near
      group by endpoint_id order by count(*) desc limit ${limit})`);
}

/** Jobs and messages that can be run again. */
export async function countGivenUp(): Promise<number> {
  const [row] = await selectRaw<{ total: string }>(sql`select
    (select ${hintsFor({ jobs: 'by_status' })} count(*) from ${jobs} where status = 'failed')
    + (select count(*) from ${oldestIn('unprocessable', MOST_COUNTED, sql`faults`)} failed where faults > 0) as total`);
  return Number(row?.total);
}
