// What is waiting, and what has gone wrong, for queue health.
import { and, desc, eq, inArray, isNotNull, min } from 'drizzle-orm';
import { OPEN_STATES } from '../../../model/delivery';
import { db } from '../../../store/driver/db';
import { type PageRequest, selectPage } from '../../../store/driver/paging';
import { planned, plannedCount } from '../../../store/driver/plan';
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
  const { id, appId, type, problem, receivedAt } = messages;
  return selectPage(
    db
      .select({ id: planned(id, { messages: 'by_state' }), appId, type, problem, receivedAt })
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
