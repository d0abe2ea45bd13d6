import { taskSchemaOf } from '../../admin/tasks';
import { type Route, route } from '../../api/route';
import { CATCH_UP_TASKS, checkPeriod, getCatchUp, periodInput, statusSchema } from './manage';

export const CATCH_UP_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/catch-up',
    summary: 'Get what the hourly check for lost events has checked and found',
    reach: 'site',
    response: statusSchema,
    run: getCatchUp,
  }),
  route({
    method: 'POST',
    path: '/catch-up',
    summary: 'Check a period for lost events',
    reach: 'site',
    body: periodInput,
    response: taskSchemaOf(CATCH_UP_TASKS),
    status: 202,
    run: ({ body }) => checkPeriod(body),
  }),
];
