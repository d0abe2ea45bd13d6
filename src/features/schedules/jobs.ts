import type { JobKind } from '../../model/job';
import { derivedId } from '../../platform/ids';
import { nextOccurrence, oldestWorthRunning } from './occurrences';
import { advanceRun } from './run';
import { passOccurrence, selectSchedule } from './sql';
import type { Run, Schedule } from './types';

/**
 * One job a schedule, under the schedule's id, takes its occurrences in turn. What is due is read from the
 * schedule's row, so a tick that comes twice, late or never changes nothing but the moment.
 */
export const timerJob: JobKind<object, Run | null> = {
  name: 'schedule.timer',
  jiraUse: 'schedules',
  // A run may fail, but the schedule's next one must come.
  isStanding: true,
  async step({ id, progress }) {
    const schedule = await selectSchedule(id);
    if (!schedule || schedule.nextAt === null) return { progress: null };
    // Until its issues are chosen a run can be dropped, for an edit or for newer occurrences.
    const run = progress?.selection ? progress : dueRun(schedule, schedule.nextAt, progress);
    if (!run) return { progress: null, nextAt: schedule.nextAt };
    const step = await advanceRun(schedule, run);
    if (step) return step;
    const following = nextOccurrence(schedule, run.scheduledFor);
    await passOccurrence(id, run.scheduledFor, following);
    return { progress: null, nextAt: schedule.nextAt > run.scheduledFor ? schedule.nextAt : (following ?? undefined) };
  },
};

function dueRun(schedule: Schedule, dueAt: number, dropped: Run | null): Run | undefined {
  if (dueAt > Date.now()) return undefined;
  const scheduledFor = oldestWorthRunning(schedule, dueAt, Date.now());
  return {
    id: derivedId('run', schedule.id, scheduledFor),
    scheduledFor,
    manual: false,
    skippedSince: scheduledFor > dueAt ? dueAt : undefined,
    faults: dropped?.faults ?? 0,
    earlierFailure: dropped?.earlierFailure,
  };
}

export const manualRunJob: JobKind<{ scheduleId: string }, Run | null> = {
  name: 'schedule.run',
  jiraUse: 'schedules',
  async step({ id, input, progress, createdAt }) {
    const schedule = await selectSchedule(input.scheduleId);
    const run = progress ?? { id, scheduledFor: createdAt, manual: true, faults: 0 };
    return (schedule && (await advanceRun(schedule, run))) ?? { progress: null };
  },
};
