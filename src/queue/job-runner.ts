import { JOB_STEP_BUDGET, type JobKind, MOST_JOBS_RUNNING } from '../model/job';
import { FAULTS_TO_TELL, isDenied, isPassing, type Setback, setbackOf } from '../platform/faults';
import { usingJiraFor } from '../platform/jira-tally';
import { logFault } from '../platform/log';
import { tellOfLongFaults } from '../store/notices';
import { type ClaimedJob, claimJobs, settleJob } from './sql/jobs';
import type { Snapshot } from './sql/snapshot';

const JOBS_A_WORKER = 4;
/** About twenty minutes of a lasting fault. */
const LASTING_TRIES = 13;
/** Steps in a row that never ended. A fault that is waited out does not count up to this. */
const MOST_TRIES = 60;

/** Runs steps of due jobs beside the worker's deliveries. */
export class JobRunner {
  #running = 0;

  constructor(
    private readonly kinds: JobKind[],
    private readonly onStepEnd: () => void,
  ) {}

  get running(): number {
    return this.#running;
  }

  async startDue({ jobs }: Snapshot, spareCalls: number): Promise<number> {
    const affordable = Math.floor(spareCalls / JOB_STEP_BUDGET.calls);
    const limit = Math.min(affordable, JOBS_A_WORKER - this.#running, MOST_JOBS_RUNNING - jobs.running);
    const claimed = limit > 0 && jobs.dueAt <= Date.now() ? await claimJobs(limit, MOST_JOBS_RUNNING) : [];
    for (const job of claimed) {
      this.#running += 1;
      this.#step(job)
        .catch((error) => logFault(`the job ${job.kind}`, error))
        .finally(() => {
          this.#running -= 1;
          this.onStepEnd();
        });
    }
    return claimed.length;
  }

  async #step(job: ClaimedJob): Promise<void> {
    if (job.tries > MOST_TRIES)
      return setBack(job, { faults: 0, retryAt: null, cause: job.error ?? 'Its worker stopped every time.' });
    const kind = this.kinds.find(({ name }) => name === job.kind);
    try {
      if (!kind) throw new Error(`This version has no job of the kind ${job.kind}.`);
      const { progress, nextAt } = await usingJiraFor(kind.jiraUse ?? 'upkeep', () => kind.step(job));
      const settle = (): Promise<void> =>
        settleJob(job, {
          status: nextAt === undefined ? 'finished' : 'running',
          nextAt: nextAt === undefined ? null : Math.ceil(nextAt),
          progress,
          tries: 0,
          error: null,
        });
      // Tried twice, since giving up would have the step's work done again.
      await settle().catch(settle);
    } catch (error) {
      const waitsOut = kind?.isStanding || isPassing(error) || isDenied(error);
      const earlier = Math.min(job.tries - 1, waitsOut ? FAULTS_TO_TELL : Infinity);
      await setBack(job, setbackOf(error, earlier, waitsOut ? Infinity : LASTING_TRIES));
    }
  }
}

async function setBack(job: ClaimedJob, setback: Setback): Promise<void> {
  const { cause, faults, retryAt } = setback;
  await tellOfLongFaults([setback]);
  const isOver = retryAt === null;
  await settleJob(job, {
    status: isOver ? 'failed' : 'running',
    nextAt: retryAt,
    tries: isOver ? 0 : faults,
    error: cause,
  });
}
