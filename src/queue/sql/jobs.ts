import { and, asc, eq, getTableColumns, lte, type SQL, sql } from 'drizzle-orm';
import { JOB_LEASE_MS, type Job, type JobStatus } from '../../model/job';
import { isTimeout } from '../../platform/forge-errors';
import { newToken } from '../../platform/ids';
import { SECOND } from '../../platform/time';
import { db, hasIdOf, rowsChanged } from '../../store/driver/db';
import { hintsFor } from '../../store/driver/plan';
import { jobs } from '../../store/schema/pipeline';

export interface ClaimedJob extends Job {
  leaseToken: string;
  tries: number;
}

/** Steps under way, by any worker. A lease's end is near, which keeps the index range short. */
export function countRunningJobs(now: number): SQL<number> {
  return sql`(select ${hintsFor({ running: 'by_due' })} count(*) from ${jobs} running
    where due_at > ${now} and due_at <= ${now + JOB_LEASE_MS + SECOND} and lease_token is not null)`.mapWith(Number);
}

/**
 * The try is counted before the step runs, so that a step that kills its worker cannot do so for ever. Workers that
 * claim at the same moment each count afterwards, and give back what is over `mostRunning`.
 */
export async function claimJobs(limit: number, mostRunning: number): Promise<ClaimedJob[]> {
  const now = Date.now();
  const lease = { leaseToken: newToken(), dueAt: now + JOB_LEASE_MS };
  const claimed = await rowsChanged(
    db
      .update(jobs)
      .set({ ...lease, askedAt: null, tries: sql`tries + 1` })
      .where(lte(jobs.dueAt, now))
      .orderBy(asc(jobs.dueAt))
      .limit(limit),
    // One that timed out may have committed.
  ).catch((error) => isTimeout(error) || Promise.reject(error));
  if (!claimed) return [];
  const isOwn = and(eq(jobs.dueAt, lease.dueAt), eq(jobs.leaseToken, lease.leaseToken));
  const own = await db
    .select({ ...getTableColumns(jobs), running: countRunningJobs(Date.now()).as('running') })
    .from(jobs)
    .where(isOwn);
  const excess = own.splice(0, Math.max(0, (own[0]?.running ?? 0) - mostRunning));
  if (excess.length > 0) {
    await db
      .update(jobs)
      .set({ leaseToken: null, dueAt: now, tries: sql`tries - 1` })
      .where(and(hasIdOf(jobs.id, excess), isOwn));
  }
  return own as ClaimedJob[];
}

interface JobResult {
  status: JobStatus;
  nextAt: number | null;
  progress?: unknown;
  error: string | null;
  tries: number;
}

export async function settleJob(job: ClaimedJob, { status, nextAt, ...result }: JobResult): Promise<void> {
  await db
    .update(jobs)
    .set({
      ...result,
      status: sql`if(asked_at is null, ${status}, 'running')`,
      dueAt: nextAt === null ? sql`asked_at` : sql`least(coalesce(asked_at, ${nextAt}), ${nextAt})`,
      leaseToken: null,
      updatedAt: Date.now(),
    })
    .where(and(eq(jobs.id, job.id), eq(jobs.leaseToken, job.leaseToken)));
}
