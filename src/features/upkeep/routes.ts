import { saveSettings } from '../../admin/save-settings';
import { pageQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import { listShape } from '../../api/shapes';
import { listOut } from '../../api/wire';
import { getSettings, settingsChangeInput, settingsSchema } from '../../store/settings';
import {
  getQueueHealth,
  listUnprocessable,
  queueHealthSchema,
  retriedSchema,
  retryGivenUp,
  unprocessableSchema,
} from './queue-health';
import { checkSql, getSqlChecks, sqlCheckSchema, sqlChecksSchema } from './sql-check';

export const UPKEEP_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/settings',
    summary: "Get the site's settings",
    reach: 'site',
    response: settingsSchema,
    run: getSettings,
  }),
  route({
    method: 'PATCH',
    path: '/settings',
    summary: "Change the site's settings",
    reach: 'site',
    body: settingsChangeInput,
    response: settingsSchema,
    run: ({ body }) => saveSettings(body),
  }),
  route({
    method: 'GET',
    path: '/queue-health',
    summary: 'Get the backlog, the state of background work and any warnings',
    reach: 'site',
    response: queueHealthSchema,
    run: getQueueHealth,
  }),
  route({
    method: 'GET',
    path: '/queue-health/unprocessable',
    summary: 'List the events that could not be processed',
    reach: 'site',
    query: pageQuery,
    response: listShape(unprocessableSchema),
    run: async ({ query }) => listOut(await listUnprocessable(query), (event) => event),
  }),
  route({
    method: 'POST',
    path: '/queue-health/retry',
    summary: 'Run the jobs and events that were given up again',
    reach: 'site',
    response: retriedSchema,
    run: retryGivenUp,
  }),
  route({
    method: 'GET',
    path: '/sql-check',
    summary: 'Get the last SQL check, and recent findings',
    reach: 'site',
    response: sqlChecksSchema,
    run: getSqlChecks,
  }),
  route({
    method: 'POST',
    path: '/sql-check',
    summary: 'Run the SQL check now',
    reach: 'site',
    response: sqlCheckSchema,
    run: checkSql,
  }),
];
