import { webTrigger } from '@forge/api';
import { z } from 'zod';
import { openApiDocument } from '../api/openapi';
import { type Route, route } from '../api/route';
import { API_KEY_ROUTES } from './api-keys/routes';
import { APPLICATION_ROUTES } from './applications/routes';
import { CASCADE_ROUTES } from './cascade/routes';
import { CATCH_UP_TASKS } from './catch-up/manage';
import { CATCH_UP_ROUTES } from './catch-up/routes';
import { ENDPOINT_ROUTES } from './endpoints/routes';
import { FEED_ROUTES } from './feed/routes';
import { RECEIVE_ACTION } from './inbound/receive';
import { INBOUND_ROUTES } from './inbound/routes';
import { LOG_ROUTES } from './log/routes';
import { MESSAGE_ROUTES } from './messages/routes';
import { PORTAL_ROUTES } from './portal/routes';
import { REPLAY_ROUTES } from './replay/routes';
import { REPLAY_TASKS } from './replay/tasks';
import { SCHEDULES_ROUTES } from './schedules/routes';
import { SYNC_TASKS } from './sync/manage';
import { SYNC_ROUTES } from './sync/routes';
import { taskRoutes } from './tasks/routes';
import { TRANSFORMS_ROUTES } from './transforms/routes';
import { UPKEEP_ROUTES } from './upkeep/routes';

const FOR_EVERY_KEY = { method: 'GET', reach: 'any', scope: 'either', endpointKeys: true } as const;

export const ROUTES: Route[] = [
  route({
    ...FOR_EVERY_KEY,
    path: '/health',
    summary: 'Check that the API answers and the key works',
    run: async () => {},
  }),
  route({
    ...FOR_EVERY_KEY,
    path: '/openapi.json',
    summary: 'Get this document',
    response: z.record(z.string(), z.unknown()),
    run: async (): Promise<unknown> => openApiDocument(ROUTES, [RECEIVE_ACTION], await webTrigger.getUrl('api')),
  }),
  ...APPLICATION_ROUTES,
  ...ENDPOINT_ROUTES,
  ...MESSAGE_ROUTES,
  ...LOG_ROUTES,
  ...FEED_ROUTES,
  ...API_KEY_ROUTES,
  ...TRANSFORMS_ROUTES,
  ...SCHEDULES_ROUTES,
  ...CASCADE_ROUTES,
  ...REPLAY_ROUTES,
  ...CATCH_UP_ROUTES,
  ...SYNC_ROUTES,
  ...taskRoutes([REPLAY_TASKS, CATCH_UP_TASKS, SYNC_TASKS]),
  ...UPKEEP_ROUTES,
  ...INBOUND_ROUTES,
  ...PORTAL_ROUTES,
];
