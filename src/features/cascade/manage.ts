import type { Watcher } from '../../endpoints/finish-edit';
import type { Job } from '../../model/job';
import { wakeWorker } from '../../platform/queue';
import { Refusal } from '../../platform/refusal';
import { selectJob } from '../../store/jobs';
import { type Backfill, newBackfill } from './backfill';
import { ensureIndex, INDEX_JOB_ID, selectOptedIn, wantsCascade } from './keep-index';
import { REPORT_JOB_ID, type ReportProgress } from './report-deletions';
import { forgetJob } from './sql';

export const BACKFILL_STATUSES = ['off', 'not_started', 'running', 'waiting', 'complete', 'failed'] as const;

export interface BackfillState {
  status: (typeof BACKFILL_STATUSES)[number];
  startedAt: number | null;
  finishedAt: number | null;
  projects: { total: number; done: number };
  indexed: number;
  skipped: number;
  problem: string | null;
  /** Whether deletions are still to be reported, and what holds them up. */
  deletions: { pending: boolean; problem: string | null };
}

export async function getBackfillState(): Promise<BackfillState> {
  const isOn = (await selectOptedIn()).length > 0;
  const job = isOn ? ((await selectJob(INDEX_JOB_ID)) as Job<object, Backfill> | undefined) : undefined;
  const report = (await selectJob(REPORT_JOB_ID)) as Job<object, ReportProgress> | undefined;
  const { reads, projects, indexed, skipped, ...backfill } = job?.progress ?? newBackfill(job?.createdAt ?? 0);
  const projectsLeft = reads.filter(({ of }) => of === 'parts' || of === 'issues').length;
  return {
    status: job ? statusOf(job) : isOn ? 'not_started' : 'off',
    startedAt: job ? backfill.startedAt : null,
    finishedAt: backfill.finishedAt ?? null,
    projects: { total: projects, done: projects - projectsLeft },
    indexed,
    skipped,
    problem: job?.error ?? backfill.problem ?? backfill.lastRefusal ?? null,
    deletions: {
      pending: report !== undefined && report.status !== 'finished',
      problem: report?.error ?? report?.progress?.problem ?? null,
    },
  };
}

function statusOf({ status, error, progress }: Job<object, Backfill>): BackfillState['status'] {
  if (status !== 'running') return 'failed';
  if (progress?.finishedAt) return 'complete';
  return error || progress?.problem ? 'waiting' : 'running';
}

/** Reads Jira again from the start. The index stays in use meanwhile. */
export async function restartBackfill(): Promise<BackfillState> {
  if ((await selectOptedIn()).length === 0)
    throw new Refusal('conflict', 'No endpoint of the application "jira" has the option cascadeDeletes.');
  await beginAfresh();
  return getBackfillState();
}

/** The first endpoint to opt in starts the backfill, since no event was indexed until then. */
export const backfillOnOptIn: Watcher = {
  name: 'cascade',
  isConcerned: async (after, before) =>
    wantsCascade(after) && !(before && wantsCascade(before)) && (await selectOptedIn()).length === 0,
  run: beginAfresh,
};

async function beginAfresh(): Promise<void> {
  await forgetJob(INDEX_JOB_ID);
  await ensureIndex();
  await wakeWorker();
}
