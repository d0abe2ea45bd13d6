import type { Context, Hono } from 'hono';
import { z } from 'zod';
import type { ApiKey } from '../access/api-keys';
import { textAt } from '../platform/json';
import { stringifyJson } from '../platform/json-text';
import { parseInput } from '../platform/refusal';
import { recordAudit } from '../store/record-audit';
import { appIdFor, authenticate, authorise, endpointFor, spendRequest } from './access';
import { inQuery } from './errors';
import { type Answer, idempotencyKeyOf, once } from './idempotency';
import { readBody } from './read-body';
import { Reply, type Route, scopeOf } from './route';

export const API_ROOT = '/api/v1';

export function mount(api: Hono, routes: Route[]): void {
  for (const route of routes) api.on(route.method, API_ROOT + route.path, (context) => serve(route, context));
}

const isChange = (route: Route): boolean => route.method !== 'GET' && scopeOf(route) === 'write' && !route.ingests;

async function serve(route: Route, { req }: Context): Promise<Response> {
  const { headers } = req.raw;
  const key = await authenticate(headers);
  authorise(key, route);
  await spendRequest(key);
  const idempotencyKey = route.method === 'POST' && isChange(route) && idempotencyKeyOf(headers);
  const { status, text } = idempotencyKey
    ? await once([headers.get('authorization')?.split(' ').at(-1), req.path, idempotencyKey], () =>
        run(route, req, key),
      )
    : await run(route, req, key);
  if (status === 204) return new Response(null, { status });
  const contentType = route.contentType ?? 'application/json';
  return new Response(text, { status, headers: { 'content-type': contentType, 'cache-control': 'no-store' } });
}

async function run(route: Route, request: Context['req'], key: ApiKey): Promise<Answer> {
  const params: Record<string, string> = request.param();
  const appId = route.reach === 'app' || route.reach === 'endpoint' ? await appIdFor(key, params.app) : undefined;
  const endpoint = appId && route.reach === 'endpoint' ? await endpointFor(key, appId, params.endpoint) : undefined;
  const query = inQuery(() => parseInput(route.query ?? z.unknown(), queryOf(request)));
  const { text, json } = await readBody(request.raw, route.mostBytes);
  const body = parseInput(route.body ?? z.unknown(), json);
  const result = await route.run({ appId, endpoint, params, query, body, key, headers: request.raw.headers, text });
  const reply =
    result instanceof Reply ? result : new Reply(result === undefined ? 204 : (route.status ?? 200), result);
  if (isChange(route) && reply.changed) {
    const path = request.path.slice(API_ROOT.length);
    const madeId = route.method === 'POST' ? textAt(reply.body, 'id') : undefined;
    await recordAudit({ keyName: key.name }, route.summary, madeId ? `${path} (${madeId})` : path);
  }
  if (reply.status === 204) return { status: 204, text: '' };
  return { status: reply.status, text: route.contentType ? String(reply.body) : stringifyJson(reply.body) };
}

/** Svix's clients join a list with commas or repeat its name, depending on the language. An empty value is none. */
function queryOf(request: Context['req']): Record<string, string> {
  const joined = Object.entries(request.queries()).map(([name, values]) => [name, values.join(',')]);
  return Object.fromEntries(joined.filter(([, value]) => value !== ''));
}
