import { audited } from '../../admin/audited';
import { everyRow } from '../../admin/every-row';
import { byId, nothing } from '../../admin/inputs';
import { operation } from '../../platform/resolver';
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
  listSchedules: operation(nothing, () => everyRow(listSchedules)),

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
