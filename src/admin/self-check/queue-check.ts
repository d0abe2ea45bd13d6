import { pushOrExplain } from '../../platform/queue';
import { Refusal } from '../../platform/refusal';
import { SECOND } from '../../platform/time';
import { insertJobs, selectJob } from '../../store/jobs';
import { type Check, type CheckResult, passedIf } from './check';
import { echoJob } from './echo-job';

const TIMEOUT_SECONDS = 60;

export function pushCheck(jobId: string): Check {
  return {
    name: 'The queue accepts an event',
    matters: 'Without it, events wait for the five-minute trigger.',
    async run() {
      await insertJobs(echoJob, [{ id: jobId, input: {} }]);
      const failure = await pushOrExplain({});
      if (!failure) return passedIf(true, 'One was pushed.');
      return passedIf(
        false,
        `It refused one. ${failure.isRateLimited ? 'Its quota for this minute is spent.' : `Forge said: ${failure.reason}`}`,
      );
    },
  };
}

/** The second half of `pushCheck`; null while it is too early to say. */
export async function workerCheckResult(jobId: string): Promise<CheckResult | null> {
  const job = await selectJob(jobId);
  if (job?.kind !== echoJob.name) throw new Refusal('not_found', 'The trial job was not stored. Run the check again.');
  const ranAt = (job.progress as { ranAt: number } | null)?.ranAt;
  const seconds = Math.round(((ranAt ?? Date.now()) - job.createdAt) / SECOND);
  if (ranAt === undefined && seconds <= TIMEOUT_SECONDS) return null;
  return {
    name: 'A worker takes up new work',
    matters: 'Every delivery is made by one.',
    ...passedIf(seconds <= TIMEOUT_SECONDS, `A trial job ${ranAt ? 'ran' : 'had not run'} after ${seconds} s.`),
  };
}
