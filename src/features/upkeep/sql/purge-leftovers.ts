import { and, eq, inArray, isNull, lt, ne, or, sql } from 'drizzle-orm';
import { db } from '../../../store/driver/db';
import { hintsFor } from '../../../store/driver/plan';
import { rewriteSome } from '../../../store/driver/rewrite';
import { deliveries, endpoints, jobs } from '../../../store/schema/pipeline';

const SECRETS_ERASED = 'It was deleted, and its secrets are erased.';

const PURGE_ROWS = 100;

const isDeleted = eq(endpoints.status, 'deleted');

/** True while more may be left. */
export function deleteEndedJobs(before: number): Promise<boolean> {
  return rewriteSome(PURGE_ROWS, (limit) =>
    db
      .delete(jobs)
      .where(and(inArray(jobs.status, ['finished', 'failed', 'canceled']), lt(jobs.updatedAt, before)))
      .limit(limit),
  );
}

/** Deleted endpoints whose secrets are not known to be gone. */
export async function selectUnerasedEndpoints(limit: number): Promise<string[]> {
  const rows = await db
    .select({ id: endpoints.id })
    .from(endpoints)
    .where(and(isDeleted, or(isNull(endpoints.statusReason), ne(endpoints.statusReason, SECRETS_ERASED))))
    .limit(limit);
  return rows.map(({ id }) => id);
}

export async function markSecretsErased(ids: string[]): Promise<void> {
  await db.update(endpoints).set({ statusReason: SECRETS_ERASED }).where(inArray(endpoints.id, ids));
}

/** The row is the only record of its secrets' keys, and the log refers to it, so it goes last. True while more may be left. */
export function deleteErasedEndpoints(before: number): Promise<boolean> {
  // The limit keeps it one lookup for each deleted endpoint; EXISTS is planned as a join with all of its deliveries.
  const isUnlogged = sql`(select ${hintsFor({ deliveries: 'by_endpoint' })} 1 from ${deliveries}
    where endpoint_id = ${endpoints.id} limit 1) is null`;
  return rewriteSome(PURGE_ROWS, (limit) =>
    db
      .delete(endpoints)
      .where(and(isDeleted, lt(endpoints.updatedAt, before), eq(endpoints.statusReason, SECRETS_ERASED), isUnlogged))
      .limit(limit),
  );
}
