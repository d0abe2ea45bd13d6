import { Hono } from 'hono';
import { authenticate } from '../api/access';
import { errorResponse } from '../api/errors';
import { mount } from '../api/mount';
import { withBill } from '../api/spend-request';
import { Refusal } from '../platform/refusal';
import { clip } from '../platform/text';
import { receiveAction } from './inbound/receive';
import { PORTAL_PATH, portalPage } from './portal/page';
import { ROUTES } from './routes';

export const api = new Hono()
  .use((context, next) => withBill(() => next().then(() => context.res)))
  .on(['POST', 'PUT'], '/webhooks/actions/:identifier', ({ req }) => receiveAction(req.param('identifier'), req.raw))
  .get(PORTAL_PATH, portalPage)
  .notFound(async ({ req }) => {
    if (req.path.startsWith('/api/')) await authenticate(req.raw.headers);
    const unserved = `Hookline does not serve ${req.method} ${clip(req.path, 300)}.`;
    throw new Refusal('not_found', `${unserved} GET /api/v1/openapi.json lists what it does.`);
  })
  .onError(errorResponse);

mount(api, ROUTES);
