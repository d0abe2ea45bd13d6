import { Hono } from 'hono';
import { type ApiKey, findApiKey } from '../access/api-keys';
import { receiveAction } from '../inbound/receive';
import { Refusal } from '../platform/refusal';
import { attemptRoutes } from './attempts';
import { endpointRoutes } from './endpoints';
import { errorResponse } from './errors';
import { messageRoutes } from './messages';
import { mount } from './mount';
import { CASCADE_ROUTES } from './routes/cascade';
import { INBOUND_ROUTES } from './routes/inbound';
import { REPLAY_ROUTES } from './routes/replay';
import { SCHEDULES_ROUTES } from './routes/schedules';
import { TRANSFORMS_ROUTES } from './routes/transforms';
import { UPKEEP_ROUTES } from './routes/upkeep';

export const api = new Hono<{ Variables: { key: ApiKey } }>()
  .post('/webhooks/actions/:identifier', ({ req }) => receiveAction(req.param('identifier'), req.raw))
  .use('/api/*', async (context, next) => {
    const [, key] = /^Bearer +(\S+)$/i.exec(context.req.header('authorization') ?? '') ?? [];
    const found = key && (await findApiKey(key));
    if (!found) throw new Refusal('unauthorized', 'Send a valid API key as "Authorization: Bearer <key>".');
    context.set('key', found);
    await next();
  })
  .get('/api/v1/health', (context) => context.body(null, 204))
  .route('/api/v1/app/:app', endpointRoutes)
  .route('/api/v1/app/:app', messageRoutes)
  .route('/api/v1/app/:app', attemptRoutes)
  .notFound(({ req }) => errorResponse(new Refusal('not_found', `Hookline does not serve ${req.method} ${req.path}.`)))
  .onError(errorResponse);

mount(api, [
  ...TRANSFORMS_ROUTES,
  ...SCHEDULES_ROUTES,
  ...CASCADE_ROUTES,
  ...REPLAY_ROUTES,
  ...UPKEEP_ROUTES,
  ...INBOUND_ROUTES,
]);
