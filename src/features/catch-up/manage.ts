import { z } from 'zod';
import { runningLimit, startTask, type Task, type TaskKind } from '../../admin/tasks';
import type { Job } from '../../model/job';
import { BACKGROUND_POINTS_AN_HOUR } from '../../platform/jira-allowance';
import { invalidFields } from '../../platform/refusal';
import { setAsideSchema } from '../../platform/set-aside';
import { HOUR, isoTime } from '../../platform/time';
import { timeInput } from '../../platform/time-input';
import { selectJob } from '../../store/jobs';
import { logStart } from '../../store/log/log-start';
import { getSettings } from '../../store/settings';
import { LAG_MS } from './check';
import { HOURLY_JOB_ID, periodJob, uncheckedMs } from './jobs';
import { stillSetAside } from './set-aside';
import type { CheckProgress, Period } from './types';

export const MOST_RUNNING = 10;
/** The hourly check is behind once a whole further check is due. */
const BEHIND_MS = 2 * HOUR + LAG_MS;

export const periodInput = z.strictObject({
  since: timeInput,
  until: timeInput.nullish().describe('Now, unless given.'),
});

const findingsSchema = z.object({
  checkedFrom: z.iso.datetime().nullable().describe('Never before the install, or what the log has kept.'),
  checkedUntil: z.iso.datetime().nullable(),
  eventsChecked: z.int().describe('Created issues, changes and comments that were compared with the log.'),
  eventsFound: z.int().describe('Those that the log lacked.'),
  lastFound: z.array(
    z.object({ messageId: z.string(), type: z.string(), issueKey: z.string(), timestamp: z.iso.datetime() }),
  ),
  error: z.string().nullable().describe('Why it is waiting, or has failed.'),
  setAside: setAsideSchema
    .extend({ since: z.iso.datetime(), until: z.iso.datetime() })
    .nullable()
    .describe('Issues that kept failing, by key. Check this period to try them again.'),
});

export const statusSchema = findingsSchema.extend({
  enabled: z.boolean(),
  isBehind: z.boolean().describe('The last two hours or more are not checked yet.'),
  logStartsAt: z.iso.datetime().describe('Nothing earlier can be checked.'),
  pointsAnHour: z
    .int()
    .describe("The most that catching up takes of Jira's quota. Syncs and the cascade backfill share it."),
});

const dataSchema = findingsSchema.extend({ since: z.iso.datetime(), until: z.iso.datetime() });

type CheckData = z.output<typeof dataSchema>;

function setAsideOut(setAside: CheckProgress['setAside']): z.output<typeof findingsSchema>['setAside'] {
  return setAside ? { ...setAside, since: isoTime(setAside.since), until: isoTime(setAside.until) } : null;
}

function findingsOf(job: Job | undefined): z.output<typeof findingsSchema> {
  const progress = job?.progress as CheckProgress | null | undefined;
  const { since = 0, checkedUntil = null, eventsChecked = 0, eventsFound = 0, lastFound = [] } = progress ?? {};
  const hasChecked = checkedUntil !== null && checkedUntil >= since;
  return {
    checkedFrom: hasChecked ? isoTime(since) : null,
    checkedUntil: hasChecked ? isoTime(checkedUntil) : null,
    eventsChecked,
    eventsFound,
    lastFound: lastFound.map(({ at, ...found }) => ({ ...found, timestamp: isoTime(at) })),
    error: job?.error ?? progress?.problem ?? null,
    setAside: setAsideOut(progress?.setAside),
  };
}

export const CATCH_UP_TASKS: TaskKind<CheckData> = {
  names: [periodJob.name],
  data: dataSchema,
  dataOf(job) {
    const { since, until } = job.input as Period;
    return { since: isoTime(since), until: isoTime(until), ...findingsOf(job) };
  },
};

export async function getCatchUp(): Promise<z.output<typeof statusSchema>> {
  const { catchUp: enabled } = await getSettings();
  const job = enabled ? await selectJob(HOURLY_JOB_ID) : undefined;
  return {
    enabled,
    isBehind: uncheckedMs(job) > BEHIND_MS,
    ...findingsOf(job),
    setAside: setAsideOut(job?.progress ? await stillSetAside(job.progress as CheckProgress) : undefined),
    logStartsAt: isoTime(await logStart()),
    pointsAnHour: BACKGROUND_POINTS_AN_HOUR,
  };
}

export async function checkPeriod({ since, until }: z.output<typeof periodInput>): Promise<Task<CheckData>> {
  if (since > (until ?? Infinity)) throw invalidFields({ path: ['until'], message: 'This is earlier than "since".' });
  if (since > Date.now()) throw invalidFields({ path: ['since'], message: 'This is in the future.' });
  return startTask(
    CATCH_UP_TASKS,
    periodJob,
    { since, until: Math.min(until ?? Infinity, Date.now()) },
    runningLimit(CATCH_UP_TASKS, 'checks', MOST_RUNNING),
  );
}
