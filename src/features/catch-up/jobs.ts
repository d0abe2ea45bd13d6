import type { Job, JobKind } from '../../model/job';
import { wakeWorker } from '../../platform/queue';
import { HOUR } from '../../platform/time';
import { requestJobRun, selectJob } from '../../store/jobs';
import { insertNotice } from '../../store/notices';
import { getSettings } from '../../store/settings';
import { advanceCheck, LAG_MS, newCheck, OVERLAP_MS } from './check';
import { noteCheckedAgain, stillSetAside } from './set-aside';
import type { CheckProgress, Period } from './types';

export const HOURLY_JOB_ID = 'catch-up';

/** An ordinary bulk edit, or an hour of Jira's refusals, is made up for sooner and needs no mail. */
const MAIL_AFTER_MS = 6 * HOUR;

/** Runs for as long as the setting is on. Turned on again, it starts afresh. */
export const hourlyJob: JobKind<object, CheckProgress | null> = {
  name: 'catch-up.hourly',
  jiraUse: 'catchUp',
  isStanding: true,
  async step(job) {
    if (!(await getSettings()).catchUp) return { progress: null };
    const until = Date.now() - LAG_MS;
    // It may have been turned on an hour before it was started. That start is stored before anything can fail.
    if (!job.progress) return { progress: newCheck(until - HOUR - OVERLAP_MS, Date.now()), nextAt: Date.now() };
    const step = await advanceCheck({ ...job.progress, setAside: await stillSetAside(job.progress) }, until);
    return { ...step, nextAt: step.nextAt ?? (step.progress.checkedUntil ?? until) + LAG_MS + HOUR };
  },
};

/** Checks what is old enough at once, and the rest of its period when that is. */
export const periodJob: JobKind<Period, CheckProgress> = {
  name: 'catch-up',
  jiraUse: 'catchUp',
  async step({ input, progress, createdAt }) {
    const until = Math.min(input.until, Date.now() - LAG_MS);
    const step = await advanceCheck(progress ?? newCheck(input.since, createdAt), until);
    const isDone = step.progress.checkedUntil === input.until;
    if (isDone)
      await noteCheckedAgain(step.progress, (await selectJob(HOURLY_JOB_ID))?.progress as CheckProgress | null);
    return { ...step, nextAt: step.nextAt ?? (isDone ? undefined : input.until + LAG_MS) };
  },
};

/** How much of the recent past the hourly check has yet to look at. */
export function uncheckedMs(job: Job | undefined): number {
  const progress = job?.progress as CheckProgress | null | undefined;
  return progress ? Date.now() - (progress.checkedUntil ?? progress.pass?.until ?? progress.since) : 0;
}

/** While the setting is on, starts the hourly check if it is not running, and has the admins mailed if it is far behind. */
export async function keepCatchingUp(): Promise<void> {
  if (!(await getSettings()).catchUp) return;
  const job = await selectJob(HOURLY_JOB_ID);
  const [isStopped, isFarBehind] = [job?.status !== 'running', uncheckedMs(job) > MAIL_AFTER_MS];
  if (isStopped) await requestJobRun(hourlyJob, { id: HOURLY_JOB_ID, input: {} });
  if (isFarBehind) await insertNotice('catchUp', Date.now());
  if (isStopped || isFarBehind) await wakeWorker();
}
