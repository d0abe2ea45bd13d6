import { Hono } from 'hono';
import { findApiKey } from '../access/api-keys';
import { Refusal } from '../platform/refusal';
import { attemptRoutes } from './attempts';
import { endpointRoutes } from './endpoints';
import { errorResponse } from './errors';
import { messageRoutes } from './messages';

export const api = new Hono()
  .use('/api/*', async (context, next) => {
    const [, key] = /^Bearer +(\S+)$/i.exec(context.req.header('authorization') ?? '') ?? [];
    if (!key || !(await findApiKey(key)))
      throw new Refusal('unauthorized', 'Send a valid API key as "Authorization: Bearer <key>".');
    await next();
  })
  .get('/api/v1/health', (context) => context.body(null, 204))
  .route('/api/v1/app/:app', endpointRoutes)
  .route('/api/v1/app/:app', messageRoutes)
  .route('/api/v1/app/:app', attemptRoutes)
  .notFound(({ req }) => errorResponse(new Refusal('not_found', `Hookline does not serve ${req.method} ${req.path}.`)))
  .onError(errorResponse);
