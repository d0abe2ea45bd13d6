import { webTrigger } from '@forge/api';
import { z } from 'zod';
import { openApiDocument } from '../openapi';
import { type Route, route } from '../route';
import { API_KEY_ROUTES } from './api-keys';
import { APPLICATION_ROUTES } from './applications';
import { ATTEMPT_ROUTES } from './attempts';
import { CASCADE_ROUTES } from './cascade';
import { DELIVERY_ROUTES } from './deliveries';
import { ENDPOINT_SECRET_ROUTES } from './endpoint-secrets';
import { ENDPOINT_ROUTES } from './endpoints';
import { EVENT_TYPE_ROUTES } from './event-types';
import { EVENT_ROUTES } from './events';
import { INBOUND_ROUTES } from './inbound';
import { INGEST_ROUTES } from './ingest';
import { MESSAGE_ROUTES } from './messages';
import { REPLAY_ROUTES } from './replay';
import { SCHEDULES_ROUTES } from './schedules';
import { TRANSFORMS_ROUTES } from './transforms';
import { UPKEEP_ROUTES } from './upkeep';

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
    run: async (): Promise<unknown> => openApiDocument(ROUTES, await webTrigger.getUrl('api')),
  }),
  ...APPLICATION_ROUTES,
  ...ENDPOINT_ROUTES,
  ...ENDPOINT_SECRET_ROUTES,
  ...INGEST_ROUTES,
  ...MESSAGE_ROUTES,
  ...DELIVERY_ROUTES,
  ...ATTEMPT_ROUTES,
  ...EVENT_TYPE_ROUTES,
  ...EVENT_ROUTES,
  ...API_KEY_ROUTES,
  ...TRANSFORMS_ROUTES,
  ...SCHEDULES_ROUTES,
  ...CASCADE_ROUTES,
  ...REPLAY_ROUTES,
  ...UPKEEP_ROUTES,
  ...INBOUND_ROUTES,
];
