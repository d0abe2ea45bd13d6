import type { JobKind } from '../../model/job';
import { wakeWorker } from '../../platform/queue';
import { HOUR } from '../../platform/time';
import { requestJobRun, selectJob } from '../../store/jobs';
import { getSettings } from '../../store/settings';
import { advanceCheck, LAG_MS, newCheck, OVERLAP_MS } from './check';
import type { CheckProgress, Period } from './types';

export const HOURLY_JOB_ID = 'catch-up';

/** Runs for as long as the setting is on. Turned on again, it starts afresh. */
export const hourlyJob: JobKind<object, CheckProgress | null> = {
  name: 'catch-up.hourly',
  async step(job) {
    if (!(await getSettings()).catchUp) return { progress: null };
    const until = Date.now() - LAG_MS;
    // It may have been turned on an hour before it was started.
    const step = await advanceCheck(job.progress ?? newCheck(until - HOUR - OVERLAP_MS, Date.now()), until);
    return { ...step, nextAt: step.nextAt ?? (step.progress.checkedUntil ?? until) + LAG_MS + HOUR };
  },
};

/** Checks what is old enough at once, and the rest of its period when that is. */
export const periodJob: JobKind<Period, CheckProgress> = {
  name: 'catch-up',
  async step({ input, progress, createdAt }) {
    const until = Math.min(input.until, Date.now() - LAG_MS);
    const step = await advanceCheck(progress ?? newCheck(input.since, createdAt), until);
    const isDone = step.progress.checkedUntil === input.until;
    return { ...step, nextAt: step.nextAt ?? (isDone ? undefined : input.until + LAG_MS) };
  },
};

/** Starts the hourly check if the setting is on and it is not running. */
export async function startCatchingUp(): Promise<void> {
  if (!(await getSettings()).catchUp || (await selectJob(HOURLY_JOB_ID))?.status === 'running') return;
  await requestJobRun(hourlyJob, { id: HOURLY_JOB_ID, input: {} });
  await wakeWorker();
}
