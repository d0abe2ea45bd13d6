import { z } from 'zod';
import { audited } from '../../admin/audited';
import { endpointName } from '../../admin/endpoint-lookup';
import { everyRow } from '../../admin/every-row';
import { byId, idInput, nothing } from '../../admin/inputs';
import { JIRA_APP_ID } from '../../model/message';
import { jqlWarnings } from '../../platform/jql-quotes';
import { operation } from '../../platform/resolver';
import { selectEndpointsOfApps } from '../../store/endpoints';
import { destinationsOf, lastOutcomes } from './destinations';
import { newScheduleInput, previewInput, scheduleChangeInput } from './input';
import {
  createSchedule,
  deleteSchedule,
  getSchedule,
  listSchedules,
  previewOccurrences,
  runScheduleNow,
  updateSchedule,
} from './manage';

export const scheduleOperations = {
  listSchedules: operation(nothing, async () => {
    const schedules = await everyRow(listSchedules);
    const endpoints = schedules.length > 0 ? await selectEndpointsOfApps([JIRA_APP_ID]) : [];
    const outcomes = await lastOutcomes(schedules);
    return schedules.map((schedule) => ({
      ...schedule,
      destinations: destinationsOf(schedule, endpoints).map(endpointName),
      warnings: jqlWarnings(schedule.jql),
      outcome: outcomes.get(schedule.id) ?? null,
    }));
  }),

  listScheduleDestinations: operation(z.object({ endpointId: idInput.nullable() }), async (schedule) =>
    destinationsOf(schedule, await selectEndpointsOfApps([JIRA_APP_ID])).map(endpointName),
  ),

  previewSchedule: operation(previewInput, async (input) => previewOccurrences(input)),

  createSchedule: audited(newScheduleInput, async (input) => ({
    action: 'Created a schedule',
    target: (await createSchedule(input)).name,
  })),

  updateSchedule: audited(scheduleChangeInput.extend(byId.shape), async ({ id, ...change }) => ({
    action: 'Changed a schedule',
    target: (await updateSchedule(id, change)).name,
  })),

  runSchedule: audited(byId, async ({ id }) => ({
    action: 'Ran a schedule',
    target: (await getSchedule(id)).name,
    result: await runScheduleNow(id),
  })),

  deleteSchedule: audited(byId, async ({ id }) => {
    const { name } = await getSchedule(id);
    await deleteSchedule(id);
    return { action: 'Deleted a schedule', target: name };
  }),
};
