import { and, eq, inArray, isNotNull, type SQL, sql } from 'drizzle-orm';
import type { Job, JobKind } from '../model/job';
import { chunk } from '../platform/collections';
import { wireBytes } from '../platform/text';
import { withShrinkingLimit } from './driver/bounded';
import { db, rowsChanged } from './driver/db';
import { WRITE_BYTES } from './driver/statement';
import { jobs } from './schema/pipeline';

export interface NewJob<Input> {
  id: string;
  input: Input;
  /** Now, unless given. */
  dueAt?: number;
}

function toRow<Input>(kind: string, { id, input, dueAt }: NewJob<Input>): typeof jobs.$inferInsert {
  const now = Date.now();
  return { id, kind, status: 'running', input, dueAt: dueAt ?? now, createdAt: now, updatedAt: now };
}

/** Each job runs once: an id that exists, even a finished one, is left as it is. The caller wakes a worker. */
export async function insertJobs<Input, Progress>(
  kind: Partial<JobKind<Input, Progress>> & { name: string },
  newJobs: NewJob<Input>[],
): Promise<void> {
  for (const batch of chunk(
    newJobs.map((job) => toRow(kind.name, job)),
    { rows: 500, bytes: WRITE_BYTES / 2, sizeOf: wireBytes },
  )) {
    await db.insert(jobs).ignore().values(batch);
  }
}

/** Has a step of this job run at or before the time given, whether it is new, waiting, mid-step or finished. */
export function requestJobRun<Input, Progress>(kind: JobKind<Input, Progress>, job: NewJob<Input>): Promise<void> {
  return requestJobRuns(kind, [job], job.dueAt);
}

/** The same in one statement, for a short list of small jobs. */
export async function requestJobRuns<Input, Progress>(
  kind: JobKind<Input, Progress>,
  newJobs: Omit<NewJob<Input>, 'dueAt'>[],
  dueAt = Date.now(),
): Promise<void> {
  const noLaterThanAsked = (column: SQL): SQL => sql`least(coalesce(${column}, ${dueAt}), ${dueAt})`;
  await db
    .insert(jobs)
    .values(newJobs.map((job) => toRow(kind.name, { ...job, dueAt })))
    .onDuplicateKeyUpdate({
      set: {
        status: 'running',
        dueAt: sql`if(lease_token is null, ${noLaterThanAsked(sql`due_at`)}, due_at)`,
        askedAt: noLaterThanAsked(sql`asked_at`),
      },
    });
}

export async function selectJob(id: string): Promise<Job | undefined> {
  const [job] = await db.select().from(jobs).where(eq(jobs.id, id));
  return job;
}

/** A step under way finishes, but no further one runs. */
export async function cancelJobs(ids: string[]): Promise<void> {
  await db
    .update(jobs)
    .set({ status: 'canceled', dueAt: null, askedAt: null, leaseToken: null, updatedAt: Date.now() })
    .where(and(inArray(jobs.id, ids), isNotNull(jobs.dueAt)));
}

/** Starts jobs that were given up again, from their last progress, and gives their number. The caller wakes a worker. */
export function retryFailedJobs(most: number): Promise<number> {
  const now = Date.now();
  return withShrinkingLimit(most, (limit) =>
    rowsChanged(
      db
        .update(jobs)
        .set({ status: 'running', dueAt: now, tries: 0, error: null, updatedAt: now })
        .where(eq(jobs.status, 'failed'))
        .limit(limit),
    ),
  );
}
