// What is waiting, and what has gone wrong, for queue health.
import { and, count, desc, eq, inArray, isNotNull, min } from 'drizzle-orm';
import { OPEN_STATES } from '../model/delivery';
import { db } from './db';
import { type PageRequest, selectPage } from './paging';
import { deliveries, jobs, messages } from './schema/pipeline';

/** For each endpoint and open state, how many deliveries there are and when the first is due. */
export function selectBacklog() {
  const { endpointId, state, dueAt } = deliveries;
  return db
    .select({ endpointId, state, total: count(), firstDueAt: min(dueAt) })
    .from(deliveries)
    .where(inArray(state, OPEN_STATES))
    .groupBy(state, endpointId);
}

export function countUnrouted() {
  const { state, receivedAt } = messages;
  return db
    .select({ state, total: count(), oldestAt: min(receivedAt) })
    .from(messages)
    .where(inArray(state, ['new', 'unprocessable']))
    .groupBy(state);
}

export function selectUnprocessablePage(request: PageRequest) {
  const { id, appId, type, problem, receivedAt } = messages;
  return selectPage(db.select({ id, appId, type, problem, receivedAt }).from(messages).$dynamic(), request, {
    where: eq(messages.state, 'unprocessable'),
    key: [receivedAt, id],
    keyOf: (row) => [row.receivedAt, row.id],
  });
}

/** Jobs that were given up, and running ones whose last step failed. Newest first. */
export function selectFailingJobs(limit: number) {
  const { id, kind, status, error, updatedAt } = jobs;
  return db
    .select({ id, kind, status, error, updatedAt })
    .from(jobs)
    .where(and(inArray(status, ['failed', 'running']), isNotNull(error)))
    .orderBy(desc(updatedAt))
    .limit(limit);
}
