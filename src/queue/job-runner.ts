import { JOB_STEP_BUDGET, type JobKind, MOST_JOBS_RUNNING } from '../model/job';
import { describeError, logFault } from '../platform/log';
import { HOUR, SECOND } from '../platform/time';
import { type ClaimedJob, claimJobs, settleJob } from './sql/jobs';
import type { Snapshot } from './sql/snapshot';

const JOBS_A_WORKER = 4;
const BACKOFF_MS = { first: 5 * SECOND, most: HOUR };
/** About two days of faults. */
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
    if (job.tries > MOST_TRIES) {
      return settleJob(job, {
        status: 'failed',
        nextAt: null,
        tries: 0,
        error: job.error ?? 'Its worker stopped every time.',
      });
    }
    try {
      const kind = this.kinds.find(({ name }) => name === job.kind);
      if (!kind) throw new Error(`This version has no job of the kind ${job.kind}.`);
      const { progress, nextAt } = await kind.step(job);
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
      const nextAt = Date.now() + Math.min(BACKOFF_MS.most, BACKOFF_MS.first * 2 ** (job.tries - 1));
      await settleJob(job, { status: 'running', nextAt, tries: job.tries, error: describeError(error) });
    }
  }
}
