import { z } from 'zod';
import { pageQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import { listShape, timeShape, warningsShape } from '../../api/shapes';
import { listOut, stampsOut, timeOut } from '../../api/wire';
import { jqlWarnings } from '../../platform/jql-quotes';
import { isoTime } from '../../platform/time';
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
import { RUN_STATUSES, type Schedule } from './types';

const scheduleShape = z.object({
  id: z.string(),
  ...scheduleChangeInput.required().shape,
  nextRunAt: timeShape.nullable(),
  lastRun: z
    .object({
      runId: z.string(),
      scheduledFor: timeShape,
      manual: z.boolean(),
      status: z.enum(RUN_STATUSES),
      at: timeShape,
      issues: z.int(),
      truncated: z.boolean(),
      problem: z.string().nullable(),
    })
    .nullable(),
  warnings: warningsShape,
  createdAt: timeShape,
  updatedAt: timeShape,
});

function scheduleOut({ nextAt, lastRun, version: _version, ...schedule }: Schedule): z.output<typeof scheduleShape> {
  return {
    ...schedule,
    nextRunAt: timeOut(nextAt),
    lastRun: lastRun && { ...lastRun, scheduledFor: isoTime(lastRun.scheduledFor), at: isoTime(lastRun.at) },
    warnings: jqlWarnings(schedule.jql),
    ...stampsOut(schedule),
  };
}

const ALL = { path: '/schedule', reach: 'site' } as const;
const ONE = { path: '/schedule/:schedule', reach: 'site' } as const;

export const SCHEDULES_ROUTES: Route[] = [
  route({
    ...ALL,
    method: 'GET',
    summary: 'List the schedules',
    query: pageQuery,
    response: listShape(scheduleShape),
    run: async ({ query }) => listOut(await listSchedules(query), scheduleOut),
  }),
  route({
    ...ALL,
    method: 'POST',
    summary: 'Create a schedule',
    body: newScheduleInput,
    response: scheduleShape,
    status: 201,
    run: async ({ body }) => scheduleOut(await createSchedule(body)),
  }),
  route({
    method: 'POST',
    path: '/schedule/preview',
    reach: 'site',
    scope: 'read',
    summary: 'List the next occurrences of a cron expression',
    body: previewInput,
    response: z.object({ occurrences: z.array(timeShape) }),
    run: async ({ body }) => ({ occurrences: previewOccurrences(body).map(isoTime) }),
  }),
  route({
    ...ONE,
    method: 'GET',
    summary: 'Get a schedule, with its next and last run',
    response: scheduleShape,
    run: async ({ params: { schedule = '' } }) => scheduleOut(await getSchedule(schedule)),
  }),
  route({
    ...ONE,
    method: 'PUT',
    summary: "Replace a schedule's settings",
    body: newScheduleInput,
    response: scheduleShape,
    run: async ({ params: { schedule = '' }, body }) => scheduleOut(await updateSchedule(schedule, body)),
  }),
  route({
    ...ONE,
    method: 'PATCH',
    summary: "Change some of a schedule's settings",
    body: scheduleChangeInput,
    response: scheduleShape,
    run: async ({ params: { schedule = '' }, body }) => scheduleOut(await updateSchedule(schedule, body)),
  }),
  route({
    ...ONE,
    method: 'DELETE',
    summary: 'Delete a schedule',
    run: ({ params: { schedule = '' } }) => deleteSchedule(schedule),
  }),
  route({
    method: 'POST',
    path: '/schedule/:schedule/run',
    reach: 'site',
    summary: "Send a schedule's digest now",
    response: z.object({ runId: z.string() }),
    status: 202,
    run: ({ params: { schedule = '' } }) => runScheduleNow(schedule),
  }),
];
