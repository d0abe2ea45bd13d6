import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { MINUTE, range, startSite } from '../support/site';
import { newApp, newKey, order, send } from './client';

const URL = 'https://port-1.sandbox.test/hook';

test("an application's key makes Hookline ask Jira nothing, whatever options it saves, previews or is sent with", async () => {
  const site = await startSite();
  const shop = await newApp(site, 'shop');
  const { api } = await newKey(site, { appId: 'shop' });
  const before = site.meters.jiraRequests;
  const payload = { type: 'issue.created', timestamp: new Date(), data: { issue: { id: '10001', key: 'DEMO-1' } } };
  const { id } = (await api('POST', '/app/shop/msg', order(1, { payload }))).body;
  for (const options of [
    { jql: 'project = MISSING' },
    { jql: 'project = DEMO', fields: ['priority'], preset: 'slack', cascadeDeletes: true },
    { jql: null, preset: null, format: 'jira' },
    { projects: ['MISSING'] },
  ]) {
    expect((await api('PATCH', shop.endpointPath, { options })).status).toBe(200);
    expect((await api('POST', '/app/shop/preview', { options, messageId: id })).status).toBe(200);
    await api('POST', '/app/shop/msg', order(1, { payload }));
    await site.run(1);
  }
  expect((await api('POST', '/app/shop/endpoint', { url: URL, options: { jql: 'project = NONE' } })).status).toBe(201);
  expect(site.meters.jiraRequests).toBe(before);
});

test("an application's key can use only the named transforms that its application has been given", async () => {
  const site = await startSite();
  await site.call('POST', '/transform', { name: 'pager', expression: '{"routingKey": "hidden"}' });
  await site.call('POST', '/transform', { name: 'plain', expression: '{"given": true}' });
  await site.endpoint({ options: { namedTransform: 'pager' } });
  const shop = await newApp(site, 'shop', { options: { namedTransform: 'plain' } });
  const { api } = await newKey(site, { appId: 'shop' });
  const tryEach = async (namedTransform) => {
    const options = { namedTransform };
    return [
      await api('POST', '/app/shop/preview', { options }),
      await api('POST', '/app/shop/endpoint', { url: URL, options }),
      await api('PUT', '/app/shop/endpoint/second', { url: URL, options }),
      await api('PUT', shop.endpointPath, { url: URL, options }),
      await api('PATCH', shop.endpointPath, { options }),
    ];
  };
  const refused = await tryEach('pager');
  expect(refused.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403]);
  expect(await tryEach('missing')).toEqual(refused);
  expect((await tryEach('plain')).map(({ status }) => status)).toEqual([200, 201, 201, 200, 200]);
});

test('previewing a stored message needs both scopes, and a slow key cannot make a faster one', async () => {
  const site = await startSite();
  await site.emit(issueCreated(1, site.now()));
  await site.run();
  const [{ id: messageId }] = (await site.call('GET', '/app/jira/msg')).data;
  const { api } = await newKey(site, { scopes: ['webhooks:write'], requestsPerMinute: 20 });
  const stored = await api('POST', '/app/jira/preview', { messageId, options: { fields: ['priority'] } });
  const faster = await api('POST', '/api-key', { name: 'A', requestsPerMinute: 21 });
  expect.soft(stored).toMatchObject({ status: 403, body: { detail: expect.stringContaining('webhooks:read') } });
  expect.soft(faster.status).toBe(403);
  expect((await api('POST', '/api-key', { name: 'B' })).body.requestsPerMinute).toBe(20);
  expect((await api('POST', '/app/jira/preview', { eventType: 'issue.created' })).status).toBe(200);
  expect((await site.api('POST', '/app/jira/preview', { messageId })).status).toBe(200);
});

test('an application that has taken every endpoint leaves room in jira', async () => {
  const site = await startSite();
  const shop = await newApp(site, 'shop');
  const numbers = range(999).map((number) => `select ${number} n`);
  await site.database.query(`insert into endpoints (id, app_id, status, settings, version, created_at, updated_at)
    select concat('ep_', n), app_id, status, settings, 1, 1, 1 from endpoints, (${numbers.join(' union all ')}) numbers`);
  expect((await site.api('POST', `${shop.path}/endpoint`, { url: URL })).status).toBe(409);
  expect((await site.api('POST', '/app/jira/endpoint', { url: URL })).status).toBe(201);
});

test('an endpoint that has taken every replay leaves one for each other endpoint', async () => {
  const site = await startSite();
  const [shop, hook] = [await newApp(site, 'shop'), await site.endpoint()];
  const input = JSON.stringify({ appId: shop.id, endpointId: shop.endpointId });
  const rows = range(100).map((number) => `('job_${number}', 'endpoint.recover', 'running', '${input}', 9e14, 1, 1)`);
  await site.database.query(
    `insert into jobs (id, kind, status, input, due_at, created_at, updated_at) values ${rows}`,
  );
  const recover = async (path) => (await site.api('POST', `${path}/recover`, { since: new Date(0) })).status;
  expect([await recover(shop.endpointPath), await recover(hook.path)]).toEqual([409, 202]);
});

test("a transform's name that a URL cannot carry is refused, and a name never hides an id", async () => {
  const site = await startSite();
  const shop = await newApp(site, 'shop');
  for (const name of ['.', '..'])
    expect.soft((await site.api('POST', '/transform', { name, expression: '1' })).status).toBe(422);
  expect((await site.api('POST', `/app/${shop.id}/endpoint`, { url: URL, uid: '...' })).status).toBe(201);
  expect((await site.api('POST', `/app/${shop.id}/endpoint`, { url: URL, uid: shop.endpointId })).status).toBe(409);
});

test('a path with dots that reaches the app as it was sent deletes nothing', async () => {
  const site = await startSite();
  await newApp(site, 'shop');
  const { runtime, platform } = site.sandbox;
  const { key: moduleKey, function: functionKey } = platform.manifest.modules.webtrigger[0];
  for (const name of ['..', '%2E%2e', 'a\\..\\..']) {
    const headers = { authorization: [`Bearer ${site.apiKey}`] };
    const payload = { method: 'DELETE', userPath: `/api/v1/app/shop/endpoint/${name}`, headers, body: '' };
    const { value } = await platform.clock.until(
      runtime.invoke({ functionKey, moduleKey, payload, timeoutSeconds: 55 }),
    );
    expect(value.statusCode).toBe(404);
  }
  const dotted = { method: 'DELETE', userPath: '/api/v1/app/other/../shop', body: '' };
  const payload = { ...dotted, headers: { authorization: [`Bearer ${site.apiKey}`] } };
  await platform.clock.until(runtime.invoke({ functionKey, moduleKey, payload, timeoutSeconds: 55 }));
  expect((await site.api('GET', '/app/shop')).status).toBe(200);
});

test('a flood of wrong keys stops costing KVS reads, while right keys go on working', async () => {
  const site = await startSite({ startAt: (Math.floor(Date.now() / 60_000) + 10) * 60_000 });
  const unused = await newKey(site);
  const wrong = (number) => send(site, 'GET', '/health', { key: `hlk_${String(number).padStart(43, 'A')}` });
  await site.run(1);
  for (const tens of range(30)) await Promise.all(range(10, tens * 10).map(wrong));
  await site.run(1);
  const before = site.meters.kvsReads;
  for (const number of range(20)) expect((await wrong(number)).status).toBe(429);
  expect(site.meters.kvsReads - before).toBeLessThanOrEqual(1);
  expect((await unused.api('GET', '/health')).status).toBe(204);
  await site.call('DELETE', `/api-key/${unused.id}`);
  expect((await unused.api('GET', '/health')).status).toBe(401);
  await site.run(MINUTE);
  expect((await wrong(1)).status).toBe(401);
});
