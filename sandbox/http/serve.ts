import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { Refusal } from '../../src/platform/refusal';
import type { DemoReceiver } from '../demo/receiver';
import { InvokeError } from '../forge/resolvers';
import { WEB_TRIGGER_PREFIX } from '../forge/web-triggers';
import type { Sandbox } from '../sandbox';
import { controlRoutes } from './control-routes';
import type { Listening } from './listen';
import { uiRoutes } from './ui-routes';

/** Answers for the sandbox on a port that is already open. Gives the REST API's URL. */
export function serve(sandbox: Sandbox, { server, port, url }: Listening, receiver?: DemoReceiver): string {
  const ownHosts = [`127.0.0.1:${port}`, `localhost:${port}`];
  const app = new Hono()
    // A web page must not be able to drive the sandbox, from its own origin or by rebinding its name.
    .use(async ({ req }, next) => {
      const [host = '', origin] = [req.header('host'), req.header('origin')];
      const isOwn = ownHosts.includes(host) && (origin === undefined || origin === `http://${host}`);
      return isOwn ? next() : problem(403, `The sandbox answers only at ${url}, and to no other origin.`);
    })
    .all(`${WEB_TRIGGER_PREFIX}*`, ({ req }) => sandbox.webTrigger(req.raw))
    .route('/_sandbox', controlRoutes(sandbox))
    .route('/', uiRoutes(sandbox, receiver))
    .notFound(({ req }) => problem(404, `The sandbox has no ${req.method} ${req.path}.`))
    .onError((error) =>
      problem(error instanceof InvokeError ? error.status : error instanceof Refusal ? 400 : 500, error.message),
    );
  server.removeAllListeners('request').on('request', getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  sandbox.atlassian.baseUrl = url;
  return `${url}${WEB_TRIGGER_PREFIX}api`;
}

function problem(status: number, error: string): Response {
  return Response.json({ error }, { status });
}
