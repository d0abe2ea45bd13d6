// There is one run at a time, since all share the scratch tables. A new one takes over from the last.
import { eraseSecrets } from '../../endpoints/vault';
import type { JobKind } from '../../model/job';
import { randomId } from '../../platform/ids';
import { withKvs } from '../../platform/kvs';
import { MINUTE } from '../../platform/time';
import { insertJobs } from '../../store/jobs';
import { dropScratchTables } from './sql';
import { TRIAL_ENDPOINT_ID } from './trial-receiver';

const KEY = 'self-check-run';
export const RUN_MINUTES = 15;
/** Later than any call of the run can end. */
const CLEAN_UP_MINUTES = 20;

export interface Run {
  id: string;
  startedAt: number;
  /** How many of the steps that make the scratch tables are done. */
  tableSteps: number;
  hasTables: boolean;
}

const readRun = (): Promise<Run | undefined> => withKvs((store) => store.get<Run>(KEY));

export async function saveRun(run: Run): Promise<void> {
  await withKvs((store) => store.set(KEY, run));
}

/** The job is stored before anything that it may have to remove. */
export async function startRun(): Promise<Run> {
  const run = { id: randomId('check'), startedAt: Date.now(), tableSteps: 0, hasTables: false };
  await insertJobs(cleanUpJob, [{ id: run.id, input: {}, dueAt: run.startedAt + CLEAN_UP_MINUTES * MINUTE }]);
  await saveRun(run);
  return run;
}

/** Nothing once it has ended, run out of time or been taken over. */
export async function runUnderWay(id: string): Promise<Run | undefined> {
  const run = await readRun();
  return run?.id === id && Date.now() < run.startedAt + RUN_MINUTES * MINUTE ? run : undefined;
}

export async function cleanUp(): Promise<void> {
  await dropScratchTables();
  await eraseSecrets({ id: TRIAL_ENDPOINT_ID }, ['signing']);
  await withKvs((store) => store.delete(KEY));
}

/** For a run that crashed, or whose page was closed. */
export const cleanUpJob: JobKind<Record<string, never>> = {
  name: 'admin.self-check-clean-up',
  async step({ id }) {
    if ((await readRun())?.id === id) await cleanUp();
    return {};
  },
};
