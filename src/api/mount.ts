import type { Hono } from 'hono';
import { z } from 'zod';
import type { ApiKey } from '../access/api-keys';
import { appIdOf, bodyOf, endpointOf, queryOf } from './request';
import type { Route } from './route';

export function mount(api: Hono<{ Variables: { key: ApiKey } }>, routes: Route[]): void {
  for (const { method, path, reach, query = z.unknown(), body = z.unknown(), status, run } of routes) {
    api.on(method, `/api/v1${path}`, async (c) => {
      const targets = {
        appId: reach === 'site' ? undefined : appIdOf(c),
        endpoint: reach === 'endpoint' ? await endpointOf(c) : undefined,
      };
      const result = await run({
        ...targets,
        params: c.req.param(),
        query: queryOf(c, query),
        body: await bodyOf(c, body),
        key: c.var.key,
      });
      return result === undefined ? new Response(null, { status: 204 }) : Response.json(result, { status });
    });
  }
}
