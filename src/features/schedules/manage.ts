import { JIRA_APP_ID } from '../../model/message';
import { randomId } from '../../platform/ids';
import { validateJql } from '../../platform/jql';
import { logFault } from '../../platform/log';
import { wakeWorker } from '../../platform/queue';
import { invalidFields, Refusal } from '../../platform/refusal';
import { MINUTE } from '../../platform/time';
import { type Limit, withinLimit } from '../../store/claims';
import type { Page, PageRequest } from '../../store/driver/paging';
import { selectEndpoint } from '../../store/endpoints';
import { cancelJobs, insertJobs, requestJobRun } from '../../store/jobs';
import { type NewScheduleInput, type PreviewInput, SCHEDULE_LIMITS, type ScheduleChangeInput } from './input';
import { manualRunJob, timerJob } from './jobs';
import { nextOccurrence, occurrencesAfter } from './occurrences';
import {
  countSchedules,
  deleteScheduleRow,
  insertSchedule,
  selectSchedule,
  selectSchedulePage,
  updateScheduleRow,
} from './sql';
import type { Schedule, ScheduleSettings } from './types';

const LIMIT: Limit = {
  name: 'schedules',
  most: SCHEDULE_LIMITS.schedules,
  count: countSchedules,
  message: `A site may have at most ${SCHEDULE_LIMITS.schedules} schedules.`,
};

export function listSchedules(request: PageRequest): Promise<Page<Schedule>> {
  return selectSchedulePage(request);
}

export async function getSchedule(id: string): Promise<Schedule> {
  const schedule = await selectSchedule(id);
  if (!schedule) throw new Refusal('not_found', 'There is no such schedule.');
  return schedule;
}

export async function createSchedule(input: NewScheduleInput): Promise<Schedule> {
  await checkJql(input.jql);
  const settings = { ...input, endpointId: await resolveEndpoint(input.endpointId) };
  const id = randomId('sch');
  return withinLimit(LIMIT, () => withTimer(id, () => insertSchedule(id, settings, firstOccurrence(settings))));
}

/** JQL is checked only when it changes, so that a schedule can be disabled while Jira refuses it or is down. */
export async function updateSchedule(id: string, input: ScheduleChangeInput): Promise<Schedule> {
  const current = await getSchedule(id);
  const settings: ScheduleSettings = {
    name: input.name ?? current.name,
    cron: input.cron ?? current.cron,
    timeZone: input.timeZone ?? current.timeZone,
    jql: input.jql ?? current.jql,
    fields: input.fields ?? current.fields,
    maxIssues: input.maxIssues ?? current.maxIssues,
    sendEmpty: input.sendEmpty ?? current.sendEmpty,
    endpointId: input.endpointId === undefined ? current.endpointId : input.endpointId,
    enabled: input.enabled ?? current.enabled,
  };
  if (settings.jql !== current.jql) await checkJql(settings.jql);
  if (settings.endpointId !== current.endpointId) settings.endpointId = await resolveEndpoint(settings.endpointId);
  const isRetimed = (['cron', 'timeZone', 'enabled'] as const).some((name) => settings[name] !== current[name]);
  return withTimer(id, async () => {
    const updated = await updateScheduleRow(current, settings, isRetimed ? { nextAt: firstOccurrence(settings) } : {});
    if (!updated) throw new Refusal('conflict', 'The schedule was changed by someone else. Try again.');
    return updated;
  });
}

export async function deleteSchedule(id: string): Promise<void> {
  await getSchedule(id);
  await deleteScheduleRow(id);
  // A timer that is left finds no schedule, and ends.
  await cancelJobs([id]).catch((error) => logFault('stopping a timer', error));
}

/** Sends a digest now, even of a disabled schedule or of no issues. The regular occurrences stay as they are. */
export async function runScheduleNow(id: string): Promise<{ runId: string }> {
  await getSchedule(id);
  const runId = randomId('run');
  await insertJobs(manualRunJob, [{ id: runId, input: { scheduleId: id } }]);
  await wakeWorker();
  return { runId };
}

export function previewOccurrences({ count, ...timing }: PreviewInput): number[] {
  return occurrencesAfter(timing, Date.now(), count);
}

function firstOccurrence(settings: ScheduleSettings): number | null {
  return settings.enabled ? nextOccurrence(settings, Date.now()) : null;
}

/** The first request covers a crash or a fault after the write: it falls due once this invocation must have ended. */
async function withTimer(id: string, write: () => Promise<Schedule>): Promise<Schedule> {
  await requestJobRun(timerJob, { id, input: {}, dueAt: Date.now() + MINUTE });
  const schedule = await write();
  if (schedule.nextAt !== null)
    await requestJobRun(timerJob, { id, input: {}, dueAt: schedule.nextAt }).catch((error) =>
      logFault('setting a timer', error),
    );
  await wakeWorker();
  return schedule;
}

async function checkJql(jql: string): Promise<void> {
  const { isBounded } = await validateJql(jql, ['jql']);
  if (!isBounded)
    throw invalidFields({ path: ['jql'], message: 'Jira needs a condition to search by, such as project = DEMO.' });
}

async function resolveEndpoint(idOrUid: string | null): Promise<string | null> {
  if (idOrUid === null) return null;
  const endpoint = await selectEndpoint(JIRA_APP_ID, idOrUid);
  if (!endpoint) throw invalidFields({ path: ['endpointId'], message: 'The application "jira" has no such endpoint.' });
  return endpoint.id;
}
