// A change that needs several writes has one that makes it, and a job that sees the others through.
import { eq } from 'drizzle-orm';
import type { JobKind } from '../model/job';
import { randomId } from '../platform/ids';
import { logFault } from '../platform/log';
import { wakeWorker } from '../platform/queue';
import { Refusal } from '../platform/refusal';
import { MINUTE } from '../platform/time';
import { db } from './driver/db';
import { insertJobs, requestJobRun } from './jobs';
import { jobs } from './schema/pipeline';

/** By then the request has ended, and a write of its that timed out has committed or never will. */
const SETTLED_MS = 2 * MINUTE;

/** Reads whether a change was made, and then completes it or removes what was written for it. It is safe to repeat. */
export interface Finisher<Input> extends JobKind<Input> {
  finish(input: Input): Promise<void>;
}

/** List it among its feature's jobs. */
export function finisher<Input>(name: string, finish: (input: Input) => Promise<void>): Finisher<Input> {
  return { name, finish, step: ({ input }) => finish(input).then(() => ({})) };
}

/**
 * `commit` may first write what nothing refers to yet, and ends with the one write that makes the change. Then the
 * finisher runs: at once if the outcome is known, and as a job after a fault or a kill. Its fault is not the caller's.
 */
export async function commitThenFinish<Input, Result>(
  kind: Finisher<Input>,
  input: Input,
  commit: () => Promise<Result>,
): Promise<Result> {
  const job = { id: randomId('finish'), input };
  const finishNow = async (): Promise<void> => {
    try {
      await kind.finish(input);
      await db.delete(jobs).where(eq(jobs.id, job.id));
    } catch (error) {
      logFault(kind.name, error);
      await requestJobRun(kind, job).catch((again) => logFault(kind.name, again));
      await wakeWorker();
    }
  };
  await insertJobs(kind, [{ ...job, dueAt: Date.now() + SETTLED_MS }]);
  const result = await commit().catch(async (error) => {
    await (error instanceof Refusal ? finishNow() : wakeWorker());
    throw error;
  });
  await finishNow();
  return result;
}
