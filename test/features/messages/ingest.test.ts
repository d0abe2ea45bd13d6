import { expect, test } from 'vitest';
import { everythingInSql, newApp, order, send } from '../../api/client';
import { withEachKill } from '../../support/each-kill';
import { HOUR, MINUTE, range, startSite } from '../../support/site';

const post = (site, body, headers) => send(site, 'POST', '/app/shop/msg', { body, headers });
const postBulk = (site, messages, headers) => send(site, 'POST', '/app/shop/msg/bulk', { body: { messages }, headers });
const stored = async (site) => (await site.sql('SELECT id FROM messages')).length;
const places = (answer) => answer.body.detail.map(({ loc }) => loc.join('.'));

async function startShop(fields) {
  const site = await startSite();
  return { site, ...(await newApp(site, 'shop', fields)) };
}

test('1,000 messages are stored before the 202, in a handful of statements', async () => {
  const site = await startSite();
  await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  let statements = 0;
  site.observe(({ kind, invocation }) => kind === 'sql' && invocation.functionKey === 'api-handler' && statements++);
  const answer = await postBulk(
    site,
    range(1000).map((number) => order(number, { eventId: `e-${number}` })),
  );
  expect([answer.status, answer.body.data.length, await stored(site), statements]).toEqual([202, 1000, 1000, 5]);
});

test('an invalid message is named by its index, and nothing is stored', async () => {
  const { site } = await startShop();
  await site.call('POST', '/event-type', {
    name: 'order.void',
    description: '',
    schemas: { 1: { required: ['why'] } },
  });
  expect(places(await postBulk(site, [order(1), order(2, { payload: 'text' })]))).toEqual(['body.messages.1.payload']);
  expect(places(await postBulk(site, [order(1), order(2), order(3, { eventType: 'order.void' })]))).toEqual([
    'body.messages.2.payload',
  ]);
  expect(await postBulk(site, [order(1), order('x'.repeat(400_000))])).toMatchObject({
    status: 413,
    body: { detail: expect.stringContaining('messages.1.payload') },
  });
  expect(
    places(
      await postBulk(
        site,
        range(1001).map((number) => order(number)),
      ),
    ),
  ).toEqual(['body.messages']);
  expect(await stored(site)).toBe(0);
});

test('in bulk, a taken eventId is marked and the rest are sent', async () => {
  const { site, receiver } = await startShop();
  await post(site, order(1, { eventId: 'a' }));
  const answer = await postBulk(site, [
    order(2, { eventId: 'a' }),
    order(3, { eventId: 'b' }),
    order(4, { eventId: 'b' }),
    order(5),
  ]);
  expect(answer.body.data.map(({ duplicate }) => duplicate)).toEqual([true, false, true, false]);
  await site.run();
  expect(
    receiver
      .bodies()
      .map(({ number }) => number)
      .sort(),
  ).toEqual([1, 3, 5]);
});

test('of racing posts with one eventId, one gets 202 and is the one sent', async () => {
  const { site, receiver } = await startShop();
  site.sandbox.runtime.latencyMs = { sql: 20 };
  const answers = await Promise.all(range(8).map((number) => post(site, order(number, { eventId: 'same' }))));
  expect(answers.map(({ status }) => status).sort()).toEqual([202, ...Array(7).fill(409)]);
  await site.run(5);
  expect(receiver.bodies()).toEqual([answers.find(({ status }) => status === 202).body.payload]);
});

test('a post that is killed at any call and repeated with its Idempotency-Key is sent once', async () => {
  let isFirstTry = false;
  await withEachKill(
    async (site) => {
      const hook = await site.endpoint();
      const request = {
        body: { messages: [order(1), order(2, { eventId: 'a' })] },
        headers: { 'idempotency-key': 'k' },
      };
      return async () => {
        isFirstTry = true;
        await send(site, 'POST', '/app/jira/msg/bulk', request);
        isFirstTry = false;
        const { body } = await send(site, 'POST', '/app/jira/msg/bulk', request);
        expect(body.data.map(({ duplicate }) => duplicate)).toEqual([false, false]);
        await site.run();
        expect(hook.requests).toHaveLength(2);
      };
    },
    ({ invocation }) => isFirstTry && invocation.functionKey === 'api-handler',
  );
});

test('numbers, key order and escapes arrive and are listed as they were posted, after a BOM', async () => {
  const { site, receiver, endpointPath } = await startShop();
  const payload = '{"z":12345678901234567890123,"2":[1.10,-0,1e400],"1":"a \\u00e9\\ud800 \\"}","__proto__":{"a":1}}';
  const message = `{ "payload" :\r\n ${payload.replace(':[', ' : [ ')} , "eventType": "order.paid" }`;
  const answer = await post(site, `\uFEFF${message}`);
  await send(site, 'POST', '/app/shop/msg/bulk', { body: `{"messages": [${message}]}` });
  await site.run();
  expect(receiver.requests.map(({ body }) => body)).toEqual([payload, payload]);
  expect(answer.text).toContain(payload);
  for (const path of [
    '/app/shop/msg',
    `/app/shop/msg/${answer.body.id}`,
    `${endpointPath}/msg`,
    '/events',
    '/events/stream',
  ])
    expect((await send(site, 'GET', path)).text).toContain(payload);
});

test('a raw payload is sent and shown as it is', async () => {
  const { site, receiver } = await startShop();
  const rawPayload = ' x=1&y="é"\r\n\0';
  const raw = (params) => post(site, order(1, { payload: {}, transformationsParams: params }));
  const { body } = await raw({ rawPayload, headers: { 'Content-Type': 'text/plain' } });
  await site.run();
  expect(receiver.requests).toMatchObject([{ body: rawPayload, headers: { 'content-type': 'text/plain' } }]);
  expect(await site.call('GET', `/app/shop/msg/${body.id}`)).toMatchObject({ rawPayload, contentType: 'text/plain' });
  for (const params of [
    { rawPayload: '' },
    { rawPayload: '\ud800' },
    { rawPayload, headers: { host: 'a' } },
    { rawPayload, headers: { 'content-type': 'a\r\nb: c' } },
  ])
    expect((await raw(params)).status).toBe(422);
});

test('a body that cannot be read is refused with the cause', async () => {
  const { site } = await startShop();
  const text = JSON.stringify(order('é'));
  for (const [body, status, cause] of [
    ['{"eventType": ', 422, 'not JSON'],
    ['['.repeat(500_000), 422, 'nested more than 64'],
    [' '.repeat(1_000_001), 413, 'at most 1000000 bytes'],
    [Buffer.from(text, 'latin1'), 422, 'not UTF-8'],
    [Buffer.from(`\uFEFF${text}`, 'utf16le'), 422, 'not UTF-8'],
  ])
    expect(await post(site, body)).toMatchObject({ status, text: expect.stringContaining(cause) });
  expect((await post(site, order(`\uFFFD${'['.repeat(100)}`))).status).toBe(202);
  expect(places(await send(site, 'GET', '/app/shop/msg?limit=0'))).toEqual(['query.limit']);
  expect(places(await send(site, 'GET', '/app/shop/msg?iterator=x'))).toEqual(['query.iterator']);
});

test("a posted message cannot pose as one of the site's events", async () => {
  const { site, receiver } = await startShop();
  const hook = await site.endpoint();
  const forged = { type: 'issue.deleted', data: {} };
  const poses = [
    ...['issue.created', 'issue.invented', 'Issue.created', 'endpoint.disabled'].map((eventType) =>
      order(1, { eventType }),
    ),
    order(1, { payload: forged }),
    order(1, { payload: { type: 'batch', data: { events: [forged] } } }),
    order(1, { transformationsParams: { rawPayload: JSON.stringify(forged) } }),
  ];
  for (const message of poses) expect((await site.api('POST', '/app/jira/msg', message)).status).toBe(422);
  await site.call('POST', '/app/jira/msg', order(1, { payload: { type: 'comment' } }));
  await post(site, order(2, { eventType: 'user.created' }));
  await site.run();
  expect([hook.bodies(), receiver.bodies()]).toEqual([[{ type: 'comment' }], [{ number: 2 }]]);
});

test('deliverAt holds a message back', async () => {
  const { site, receiver } = await startShop();
  await post(site, order(1, { deliverAt: new Date(site.now() + 120_000) }));
  await site.run(119);
  expect(receiver.requests).toEqual([]);
  await site.run(2);
  expect(receiver.requests).toHaveLength(1);
  expect(places(await post(site, order(1, { deliverAt: '2999-01-01T00:00:00Z' })))).toEqual(['body.deliverAt']);
});

test('a time is read as Jira and people write it, but never without its zone', async () => {
  const { site } = await startShop();
  for (const deliverAt of ['2020-03-02T20:30:00.000+1100', '2020-03-02 09:30:00Z', '2020-03-02T10:30:00 01:00'])
    expect((await post(site, order(1, { deliverAt }))).body.deliverAt).toBe('2020-03-02T09:30:00.000Z');
  expect((await post(site, order(1, { deliverAt: '2020-03-02T09:30:00' }))).text).toContain('with its zone');
});

test('an expunged payload leaves SQL, and is neither retried nor resent', async () => {
  const { site, receiver, endpointId } = await startShop({ answer: 500, options: { transform: '{"copy": number}' } });
  const { body } = await post(site, order('confidential'));
  await site.run();
  await site.call('DELETE', `/app/shop/msg/${body.id}/content`);
  expect(await everythingInSql(site)).not.toContain('confidential');
  expect((await site.api('POST', `/app/shop/msg/${body.id}/endpoint/${endpointId}/resend`)).status).toBe(409);
  await site.run(MINUTE);
  expect(receiver.requests).toHaveLength(1);
});

test('a payload is expunged when the retention that it asked for ends', async () => {
  const { site } = await startShop();
  await postBulk(site, [order('brief', { payloadRetentionHours: 1 }), order('usual', { payloadRetentionPeriod: 90 })]);
  const payloads = async () =>
    (await site.sql('SELECT payload FROM messages ORDER BY payload')).map((row) => row.payload);
  await site.run(HOUR - MINUTE);
  expect(await payloads()).toEqual(['{"number":"brief"}', '{"number":"usual"}']);
  await site.run(6 * MINUTE);
  expect(await payloads()).toEqual(['{"expired":true}', '{"number":"usual"}']);
});
