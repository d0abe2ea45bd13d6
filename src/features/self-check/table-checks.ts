import { millisLeft } from '../../platform/budget';
import { ERRNO, hasErrno, isRateLimited } from '../../platform/forge-errors';
import { SECOND } from '../../platform/time';
import { onScratchTables } from '../../store/driver/trial-scope';
import { type Check, passedIf } from './check';
import { cleanUp, saveRun } from './run';
import { describeStates, insertScratchControl, SCRATCH_TABLE_STEPS } from './sql';

/** Forge gives a DDL statement 20 seconds. */
const STEP_MS = 21 * SECOND;

/** False while the minute's DDL statements are spent, as they are just after an install. */
async function unlessThrottled(work: () => Promise<void>): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    if (isRateLimited(error)) return false;
    throw error;
  }
}

export const MAKE_TABLES: Check = {
  name: 'Scratch tables can be made',
  matters: 'The checks of SQL run on these empty copies, apart from your data.',
  async run({ run }) {
    for (const step of SCRATCH_TABLE_STEPS.slice(run.tableSteps)) {
      if (!(await unlessThrottled(step))) return null;
      run.tableSteps += 1;
      await saveRun(run);
      if (millisLeft() < STEP_MS) return null;
    }
    await onScratchTables(insertScratchControl);
    await saveRun({ ...run, hasTables: true });
    return passedIf(true, `It took ${SCRATCH_TABLE_STEPS.length} statements.`);
  },
};

export const REMOVE_TABLES: Check = {
  name: 'The scratch tables are removed',
  matters: 'They would take up a few megabytes of storage.',
  async run() {
    if (!(await unlessThrottled(cleanUp))) return null;
    const isGone = await onScratchTables(() => describeStates('')).then(
      () => false,
      (error) => hasErrno(error, ERRNO.noTable),
    );
    return passedIf(isGone, isGone ? 'They are gone.' : 'The database did not confirm that they are gone.');
  },
};
