// What Svix's own server accepts, beyond what its JavaScript client sends.
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { DAY, range, startSite } from '../support/site';
import { newApp, newKey, order, send } from './client';

const idsIn = async (site, path) => (await site.call('GET', path)).data.map(({ id }) => id);

test('statuses, headers, queries, times and the ping are taken as Svix takes them', async () => {
  const site = await startSite();
  const shop = await newApp(site, 'shop', { answer: 500, headers: { 'X-Old': '1', 'X-Token': '2', 'X-Kept': '3' } });
  const failed = await site.call('POST', '/app/shop/msg', order(1));
  await site.run(1);
  const later = await site.call('POST', '/app/shop/msg', {
    ...order(2, { eventType: 'order.sent' }),
    deliverAt: new Date(site.now() + 60_000),
  });
  await site.run(1);
  expect.soft(await idsIn(site, `${shop.endpointPath}/msg?status=3`)).toEqual([failed.id]);
  expect.soft(await idsIn(site, `${shop.endpointPath}/msg?status=1`)).toEqual([later.id, failed.id]);

  for (const query of [
    'event_types[]=order.sent',
    'event_types[0]=order.sent',
    'event_types=a&event_types[]=order.sent',
  ])
    expect.soft(await idsIn(site, `/app/shop/msg?${query}`), query).toEqual([later.id]);

  const time = failed.timestamp.replace('T', ' ').replace('Z', '000 UTC');
  expect.soft((await site.api('GET', `/app/shop/msg?after=${time}`)).body.data).toMatchObject([{ id: later.id }]);

  await site.api('PATCH', `${shop.endpointPath}/headers`, {
    headers: { 'x-old': null, 'X-Token': null, 'X-New': '4' },
  });
  expect
    .soft(await site.call('GET', `${shop.endpointPath}/headers`))
    .toEqual({ headers: { 'X-Kept': '3', 'X-New': '4' }, sensitive: [] });

  await site.api('POST', `${shop.endpointPath}/send-example`, { eventType: 'svix.ping' });
  await site.run();
  expect(shop.receiver.bodies()).toContainEqual({ success: true });
});

test("an item's id is an iterator in each of Svix's lists, and another application's is not", async () => {
  const site = await startSite();
  const [shop, depot] = [await newApp(site, 'shop'), await newApp(site, 'depot')];
  const messages = [];
  for (const number of range(3)) {
    await site.call('POST', '/app/shop/endpoint', { url: shop.receiver.url });
    messages.push(await site.call('POST', '/app/shop/msg', order(number)));
    await site.call('POST', `${shop.endpointPath}/recover`, { since: new Date(0) });
    await site.run(1);
  }
  const last = messages.at(-1).id;
  for (const path of [
    '/app',
    '/event-type',
    '/background-task',
    '/app/shop/endpoint',
    '/app/shop/msg',
    `${shop.endpointPath}/msg`,
    `/app/shop/msg/${last}/endpoint`,
    `/app/shop/attempt/msg/${last}`,
    `/app/shop/attempt/endpoint/${shop.endpointId}`,
  ]) {
    const namesIn = async (query) =>
      (await site.api('GET', `${path}?${query}`)).body.data?.map(({ id, name }) => id ?? name);
    const [first, second, third] = await namesIn('limit=3');
    expect.soft(await namesIn(`limit=2&iterator=${first}`), path).toEqual([second, third]);
    expect.soft(await namesIn(`limit=1&iterator=-${third}`), path).toEqual([second]);
    expect.soft((await site.api('GET', `${path}?iterator=BAD-$$$`)).status, path).toBe(422);
  }
  const { api } = await newKey(site, { appId: 'depot' });
  const [attempt] = await idsIn(site, `/app/shop/attempt/msg/${last}`);
  for (const path of [
    `/app/depot/msg?iterator=${last}`,
    `/app/depot/endpoint?iterator=${shop.endpointId}`,
    `${depot.endpointPath}/msg?iterator=${last}`,
    `/app/depot/attempt/endpoint/${depot.endpointId}?iterator=${attempt}`,
  ])
    expect((await api('GET', path)).status).toBe(422);
});

test('a secret signs for all of its grace period, unless an eleventh rotation ends it with a warning', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const rotate = async (gracePeriodSeconds) =>
    (await site.api('POST', `${hook.path}/secret/rotate`, { gracePeriodSeconds })).status;
  const signatures = async () => {
    await site.call('POST', `${hook.path}/test`);
    await site.run();
    return hook.requests.at(-1).headers['webhook-signature'].split(' ').length;
  };
  for (const _turn of range(10)) expect(await rotate(DAY)).toBe(200);
  expect.soft(await signatures()).toBe(11);
  const { warnings } = await site.call('POST', `${hook.path}/secret/rotate`, {});
  expect.soft([warnings, await signatures()]).toEqual([[expect.stringContaining('the oldest has stopped')], 11]);
  expect([await rotate(0), await signatures()]).toEqual([200, 1]);
  await rotate(DAY);
  await rotate(1);
  await site.run(2);
  expect(await signatures()).toBe(2);
});

test('a body that is not UTF-8 is refused with the cause, however it is sent', async () => {
  const site = await startSite();
  await site.call('POST', '/inbound/source', { identifier: 'alerts' });
  const json = (name) => JSON.stringify(order(1, { payload: { name } }));
  const headers = {
    authorization: `Bearer ${site.apiKey}`,
    'webhook-id': 'one',
    'webhook-timestamp': String(Math.floor(site.now() / 1000)),
    'webhook-signature': 'v1,AAAA',
  };
  const post = async (path, bytes, isChunked) => {
    const body = isChunked ? ReadableStream.from([bytes]) : bytes;
    const response = await fetch(site.apiUrl + path, { method: 'POST', headers, body, duplex: 'half' });
    return [response.status, await response.text()];
  };
  for (const path of ['/api/v1/app/jira/msg', '/webhooks/actions/alerts']) {
    for (const [bytes, cause] of [
      [Buffer.from(json('Grüße'), 'latin1'), 'not UTF-8'],
      [gzipSync(json('a')), 'gzip'],
      [Buffer.from(json('a'), 'utf16le'), 'UTF-16'],
      [Buffer.from(`\uFEFF${json('a')}`, 'utf16le').swap16(), 'UTF-16'],
    ])
      for (const isChunked of [false, true])
        expect.soft(await post(path, bytes, isChunked), path).toEqual([422, expect.stringContaining(cause)]);
  }
  expect((await post('/api/v1/app/jira/msg', Buffer.from(json('Grüße \uFFFD')), true))[0]).toBe(202);
  expect((await send(site, 'POST', '/app/jira/msg', { body: json('\uFFFD') })).status).toBe(202);
  expect((await post('/webhooks/actions/alerts', Buffer.from(json('Grüße')), true))[0]).toBe(401);
});

test('the OpenAPI document names every body, tags every operation and leaves nothing out', async () => {
  const site = await startSite();
  const document = await site.call('GET', '/openapi.json');
  const { schemas } = document.components;
  const operations = Object.values(document.paths).flatMap(Object.values);
  const tags = document.tags?.map(({ name }) => name);
  for (const { operationId, tags: own, requestBody, responses } of operations) {
    expect(tags, operationId).toContain(own[0]);
    for (const part of [requestBody, responses['2XX']])
      if (part?.content?.['application/json'])
        expect(Object.keys(part.content['application/json'].schema), operationId).toEqual(['$ref']);
  }
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  for (const [, ref] of JSON.stringify(document).matchAll(/"\$ref":"([^"]*)"/g))
    expect(document, ref).toHaveProperty(ref.split('/').slice(1));
  expect(Object.keys(schemas).filter((name) => !/^[A-Z][A-Za-z]+\d?$/.test(name))).toEqual([]);
  expect(schemas.ListResponseEndpointOut.properties.data.items.$ref).toBe('#/components/schemas/EndpointOut');
  expect(Object.keys(schemas.CreateEndpointIn.properties)).toEqual(
    expect.arrayContaining(['filterTypes', 'rateLimit']),
  );
  expect(schemas.CreateApplicationIn.properties).toHaveProperty('rateLimit');
  expect(document.paths['/webhooks/actions/{identifier}'].post.security).toEqual([]);
});
