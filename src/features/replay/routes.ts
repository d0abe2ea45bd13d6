import { z } from 'zod';
import { taskSchemaOf } from '../../admin/tasks';
import { type Route, route } from '../../api/route';
import { replayDelivery } from '../../delivery/route/resend';
import { timeInput } from '../../platform/time-input';
import { missedInput, oneReplayInput, type ReplayInput, type ReplayKind, replayInput } from './input';
import { countReplay, REPLAY_TASKS, sendUndelivered, startReplay } from './tasks';

const APP = '/app/:app';
const ENDPOINT = `${APP}/endpoint/:endpoint`;

const taskSchema = taskSchemaOf(REPLAY_TASKS);

const countSchema = z.object({
  count: z.int().describe('Deliveries. A coalesced window or a batch is one.'),
  isExact: z.boolean().describe('False when counting stopped early, and there may be more.'),
  until: z.iso.datetime().describe('Pass this to the replay, so that later events are not added to it.'),
});

function replayRoutes(
  kind: ReplayKind,
  reach: 'app' | 'endpoint',
  path: string,
  body: z.ZodType<ReplayInput>,
  what: string,
): Route[] {
  return [
    route({
      method: 'POST',
      path,
      summary: `Replay ${what}`,
      reach,
      body,
      response: taskSchema,
      status: 202,
      run: (request) => startReplay(kind, request, request.body),
    }),
    route({
      method: 'POST',
      path: `${path}/count`,
      summary: `Count ${what}, before replaying them`,
      reach,
      scope: 'read',
      body,
      response: countSchema,
      run: (request) => countReplay(kind, request, request.body),
    }),
  ];
}

export const REPLAY_ROUTES: Route[] = [
  ...replayRoutes(
    'endpoint.bulk-replay',
    'endpoint',
    `${ENDPOINT}/bulk-replay`,
    replayInput,
    "an endpoint's deliveries",
  ),
  ...replayRoutes('endpoint.bulk-replay', 'app', `${APP}/bulk-replay`, replayInput, "an application's deliveries"),
  ...replayRoutes(
    'endpoint.replay',
    'endpoint',
    `${ENDPOINT}/replay-missing`,
    missedInput,
    'the messages that an endpoint missed',
  ),
  route({
    method: 'POST',
    path: `${ENDPOINT}/delivery/:delivery/replay`,
    summary: 'Replay one delivery',
    reach: 'endpoint',
    body: oneReplayInput,
    response: z.object({ deliveryId: z.string().describe('The delivery that will be sent.') }),
    status: 202,
    run: ({ params, body, endpoint }) => replayDelivery(params.delivery ?? '', body, endpoint.id),
  }),
  route({
    method: 'POST',
    path: `${ENDPOINT}/recover`,
    summary: 'Resend failed deliveries',
    reach: 'endpoint',
    body: z.object({ since: timeInput, until: timeInput.nullish() }),
    response: taskSchema,
    status: 202,
    run: ({ endpoint, body }) => startReplay('endpoint.recover', { appId: endpoint.appId, endpoint }, body),
  }),
  route({
    method: 'POST',
    path: `${ENDPOINT}/send-undelivered`,
    summary: 'Send all failed deliveries and waiting retries now',
    reach: 'endpoint',
    response: taskSchema,
    status: 202,
    run: ({ endpoint }) => sendUndelivered(endpoint),
  }),
];
