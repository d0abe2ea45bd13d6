import { expect, test } from 'vitest';
import { MINUTE, range, startSite } from '../support/site';
import { everythingInSql, newApp, newKey, order, send } from './client';

const WRONG_KEY = `hlk_${'A'.repeat(43)}`;

/** Every route that the API serves, aimed at this application and its endpoint. */
async function routesAt(site, app, messageId = 'none') {
  const { paths } = await site.call('GET', '/openapi.json');
  const values = { app: app.id, endpoint: app.endpointId, message: messageId };
  return Object.entries(paths).flatMap(([template, operations]) =>
    Object.keys(template.startsWith('/api/v1') ? operations : {}).map((method) => {
      const short = template.replace('/api/v1', '');
      const path = short.replace(/\{(\w+)\}/g, (_, name) => values[name] ?? 'none');
      return {
        name: `${method.toUpperCase()} ${short}`,
        call: (key) => send(site, method.toUpperCase(), `${path}?wait=0`, { key }),
      };
    }),
  );
}

async function namesWhere(routes, key, isWanted) {
  const names = [];
  for (const { name, call } of routes) if (isWanted((await call(key)).status)) names.push(name);
  return names;
}

const isLetIn = (status) => status !== 401 && status !== 403;
const FOR_EVERY_KEY = ['GET /health', 'GET /openapi.json', 'GET /event-type', 'GET /event-type/{name}'];

test('every route refuses no key, a malformed key and a wrong key, at no cost in SQL', async () => {
  const site = await startSite();
  const routes = await routesAt(site, await newApp(site, 'shop'));
  expect(routes.length).toBeGreaterThan(60);
  await site.run(1);
  const before = { ...site.meters };
  for (const key of [null, 'sk_123', WRONG_KEY]) {
    expect(await namesWhere(routes, key, (status) => status !== 401)).toEqual([]);
    await site.run(1);
  }
  expect(site.meters.sqlStatements).toBe(before.sqlStatements);
  expect(site.meters.kvsReads - before.kvsReads).toBe(routes.length);
});

test('a read key reads everything but secrets, and changes nothing', async () => {
  const site = await startSite();
  const routes = await routesAt(site, await newApp(site, 'shop'));
  const { key } = await newKey(site, { scopes: ['webhooks:read'] });
  const isLook = (name) => (name.startsWith('GET') ? !name.endsWith('/secret') : /(count|active|preview)$/.test(name));
  const letIn = await namesWhere(routes, key, isLetIn);
  expect(letIn.filter((name) => !isLook(name))).toEqual([]);
  expect(letIn).toEqual(
    expect.arrayContaining(routes.map(({ name }) => name).filter((name) => /^GET/.test(name) && isLook(name))),
  );
});

test("another application's key is refused on every route but those that hold nothing of this one", async () => {
  const site = await startSite();
  const [shop, depot] = [await newApp(site, 'shop'), await newApp(site, 'depot')];
  const { id } = await site.call('POST', '/app/shop/msg', order(1));
  const { key, api } = await newKey(site, { appId: 'depot' });
  expect(await namesWhere(await routesAt(site, shop, id), key, (status) => status !== 403)).toEqual([
    ...FOR_EVERY_KEY,
    'GET /events',
    'GET /events/stream',
  ]);
  expect((await api('POST', '/app/depot/msg', order(2))).status).toBe(202);
  expect((await api('GET', '/events')).body.data).toMatchObject([{ appId: depot.id }]);
  for (const path of ['/events?app=shop', '/app/jira/msg', '/app/missing'])
    expect((await api('GET', path)).status).toBe(403);
  for (const path of [`/app/depot/msg/${id}`, `/app/depot/endpoint/${shop.endpointId}`])
    expect((await api('GET', path)).status).toBe(404);
});

test("an endpoint's key can only inspect and replay", async () => {
  const site = await startSite();
  const shop = await newApp(site, 'shop');
  const { key } = await newKey(site, { appId: 'shop', endpointId: shop.endpointId });
  const letIn = await namesWhere(await routesAt(site, shop), key, isLetIn);
  const own = letIn.filter((name) => !FOR_EVERY_KEY.includes(name));
  expect(own.map((name) => name.replace('/app/{app}', 'A').replace('A/endpoint/{endpoint}', 'E')).sort()).toEqual([
    'GET A/attempt/endpoint/{endpoint}',
    'GET A/attempt/msg/{message}',
    'GET A/msg/{message}',
    'GET A/msg/{message}/attempt/{attempt}',
    'GET A/msg/{message}/endpoint',
    'GET E',
    'GET E/attempt-stats',
    'GET E/headers',
    'GET E/msg',
    'GET E/stats',
    'GET E/task',
    'GET E/task/{task}',
    'POST A/msg/{message}/endpoint/{endpoint}/resend',
    'POST E/bulk-replay',
    'POST E/bulk-replay/count',
    'POST E/delivery/{delivery}/replay',
    'POST E/recover',
    'POST E/replay-missing',
    'POST E/replay-missing/count',
    'POST E/send-undelivered',
    'POST E/task/{task}/cancel',
  ]);
});

test("an endpoint's key sees no other endpoint, no other message and nothing that a transform holds back", async () => {
  const site = await startSite();
  const shop = await newApp(site, 'shop', { eventTypes: ['order.paid'] });
  const other = await site.call('POST', '/app/shop/endpoint', { url: (await site.receiver()).url });
  const own = await site.call('POST', '/app/shop/msg', order(1));
  const foreign = await site.call('POST', '/app/shop/msg', order(2, { eventType: 'payroll.run' }));
  await site.run();
  const { api } = await newKey(site, { appId: 'shop', endpointId: shop.endpointId });
  const resend = (message) => api('POST', `/app/shop/msg/${message.id}/endpoint/${shop.endpointId}/resend`);
  expect([(await resend(own)).status, (await resend(foreign)).status]).toEqual([202, 404]);
  expect((await api('GET', `/app/shop/msg/${foreign.id}`)).status).toBe(404);
  expect((await api('GET', `/app/shop/endpoint/${other.id}`)).status).toBe(403);
  expect((await api('GET', `/app/shop/attempt/msg/${own.id}`)).body.data).toMatchObject([
    { endpointId: shop.endpointId },
  ]);
  expect((await api('GET', `/app/shop/msg/${own.id}/endpoint`)).body.data).toMatchObject([{ id: shop.endpointId }]);
  await api('POST', `${shop.endpointPath}/replay-missing`, { since: new Date(0) });
  await site.run(2);
  expect(shop.receiver.bodies()).toEqual([{ number: 1 }, { number: 1 }]);
  const payloads = async () => (await api('GET', `${shop.endpointPath}/msg`)).body.data.map(({ payload }) => payload);
  expect(await payloads()).toEqual([{ number: 1 }]);
  await site.call('PATCH', shop.endpointPath, { options: { transform: '{"paid": true}' } });
  expect(await payloads()).toEqual([{}]);
});

test('a key is stored only as its hash, and stops at its expiry or when it is revoked', async () => {
  const site = await startSite();
  const brief = await newKey(site, { expiresAt: new Date(site.now() + 30_000) });
  const revoked = await newKey(site, { name: 'Revoked' });
  const listed = await send(site, 'GET', '/api-key');
  expect(listed.body.data.map(({ name }) => name).sort()).toEqual(['Revoked', 'Second', 'Tests']);
  expect(listed.text + JSON.stringify(site.sandbox.kvs.stored.all()) + (await everythingInSql(site))).not.toContain(
    'hlk_',
  );
  expect((await revoked.api('GET', '/health')).status).toBe(204);
  await site.call('DELETE', `/api-key/${revoked.id}`);
  expect((await revoked.api('GET', '/health')).status).toBe(401);
  expect((await site.api('DELETE', '/api-key/no such key!')).status).toBe(404);
  expect((await brief.api('GET', '/health')).status).toBe(204);
  await site.run(30);
  expect(await brief.api('GET', '/health')).toMatchObject({
    status: 401,
    body: { detail: expect.stringContaining('expired') },
  });
});

test('a key cannot make a stronger one', async () => {
  const site = await startSite();
  const { api, expiresAt } = await newKey(site, {
    scopes: ['webhooks:write'],
    expiresAt: new Date(site.now() + 60_000),
  });
  expect((await api('GET', '/app')).status).toBe(403);
  expect((await api('POST', '/api-key', { name: 'A', scopes: ['webhooks:read'] })).status).toBe(403);
  expect((await api('POST', '/api-key', { name: 'B', expiresAt: new Date(site.now() + 61_000) })).status).toBe(403);
  expect((await api('POST', '/api-key', { name: 'C' })).body).toMatchObject({ scopes: ['webhooks:write'], expiresAt });
  expect((await api('POST', '/api-key', { name: 'D', app: 'misspelt' })).status).toBe(422);
});

test('a key over its rate gets 429 until Retry-After has passed, and other keys go on', async () => {
  const site = await startSite({ startAt: Math.floor(Date.now() / 60_000) * 60_000 + 15_000 });
  const { key } = await newKey(site, { requestsPerMinute: 5 });
  const answers = await Promise.all(range(8).map(() => send(site, 'GET', '/health', { key })));
  expect(answers.map(({ status }) => status).sort()).toEqual([204, 204, 204, 204, 204, 429, 429, 429]);
  const wait = Number(answers.find(({ status }) => status === 429).headers.get('retry-after'));
  expect(wait).toBe(45);
  await site.call('GET', '/health');
  await site.run(wait - 1);
  expect((await send(site, 'GET', '/health', { key })).status).toBe(429);
  await site.run(1);
  expect((await send(site, 'GET', '/health', { key })).status).toBe(204);
});

test("Forge's own throttling is answered as 429", async () => {
  const site = await startSite();
  site.intercept(({ kind }) => (kind === 'kvs' ? { fail: 'before', status: 429 } : undefined));
  const { status, headers } = await send(site, 'GET', '/health');
  expect([status, Number(headers.get('retry-after'))]).toEqual([429, MINUTE]);
});

test('changes are audited under the name of the key; reads, refusals and messages are not', async () => {
  const site = await startSite();
  const { id } = await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  await site.call('POST', '/app?get_if_exists=true', { name: 'Shop', uid: 'shop' });
  await site.api('POST', '/app', { name: 'Shop', uid: 'shop' });
  await site.call('POST', '/app/shop/msg', order(1));
  await site.call('GET', '/app');
  expect(await site.sql('SELECT key_name, action, target FROM audit WHERE key_name IS NOT NULL')).toEqual([
    { key_name: 'Tests', action: 'Create an application', target: `/app (${id})` },
  ]);
});
