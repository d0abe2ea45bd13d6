import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { inTurn } from '../support/receiver';
import { DAY, HOUR, MINUTE, range, startSite } from '../support/site';

const gapsOf = ({ requests }) => requests.slice(1).map(({ at }, index) => (at - requests[index].at) / 1000);

test('a name that does not resolve, then a 200, is two logged attempts', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const stop = site.intercept(({ kind }) =>
    kind === 'http' && stop() ? { fail: 'before', code: 'ENOTFOUND' } : undefined,
  );
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  expect(await hook.attempts()).toMatchObject([
    { status: 2, responseStatusCode: 0, cause: 'The host name did not resolve (ENOTFOUND).' },
    { status: 0 },
  ]);
});

test.each([403, 404])('a receiver that always answers %i gets the whole schedule, and then no more', async (status) => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: status });
  await site.emit(issueCreated(1, site.now()));
  await site.run(2 * DAY);

  const schedule = [5, 300, 1800, 7200, 18_000, 36_000, 36_000];
  expect(gapsOf(hook)).toHaveLength(schedule.length);
  for (const [index, gap] of gapsOf(hook).entries()) {
    expect(gap).toBeGreaterThanOrEqual(schedule[index] * 0.8);
    expect(gap).toBeLessThanOrEqual(schedule[index] * 1.2 + 1);
  }
  expect((await hook.attempts()).map((attempt) => attempt.responseStatusCode)).toEqual(Array(8).fill(status));
  expect(await site.sql('SELECT state FROM deliveries')).toEqual([{ state: 'failed' }]);
  expect(new Set(hook.requests.map(({ id, body }) => id + body)).size).toBe(1);
  expect(new Set(hook.requests.map(({ headers }) => headers['webhook-signature'])).size).toBe(8);
});

test('a redirect is a failure and is not followed', async () => {
  const site = await startSite();
  const elsewhere = await site.receiver();
  const hook = await site.endpoint({
    answer: { status: 307, headers: { location: elsewhere.url } },
    options: { retrySeconds: [] },
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  expect(elsewhere.requests).toEqual([]);
  expect(await hook.attempts()).toMatchObject([{ status: 2, cause: expect.stringContaining('redirect') }]);
});

test('a receiver that hangs, trickles or floods is cut off, and a retry has the same id', async () => {
  const site = await startSite({ frozenClock: false });
  const options = { timeoutSeconds: 1, retrySeconds: [30] };
  const hanging = await site.endpoint({ options, answer: inTurn(() => undefined, 200) });
  const trickle = (_request, response) => {
    const timer = setInterval(() => response.write('.'), 20);
    response.writeHead(500).on('close', () => clearInterval(timer));
  };
  const trickling = await site.endpoint({ options, answer: inTurn(trickle, 200) });
  const flooding = await site.endpoint({
    options: { retrySeconds: [30] },
    answer: inTurn({ status: 500, body: Buffer.alloc(5_000_000, 'x') }, 200),
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);

  expect((await hanging.attempts())[0].cause).toBe('Timed out: the receiver did not answer within 1 s.');
  expect((await trickling.attempts())[0]).toMatchObject({
    responseStatusCode: 500,
    response: expect.stringContaining('did not end in time'),
  });
  expect((await flooding.attempts())[0].response).toBe('x'.repeat(4096));
  for (const { requests } of [hanging, trickling, flooding])
    expect(requests.at(-1)).toMatchObject({ id: requests[0].id, status: 200 });
});

test('a hanging endpoint does not hold up another', async () => {
  const site = await startSite();
  const [hanging, healthy] = [await site.endpoint(), await site.endpoint()];
  site.intercept(({ path }) => (path === hanging.url ? { delayBeforeMs: HOUR * 1000 } : undefined));
  const start = site.now();
  await site.emit(range(120).map((number) => issueCreated(number, start)));
  await site.run(10);
  expect(healthy.requests).toHaveLength(120);
});

test('two endpoints that both fail each retry on their own schedule', async () => {
  const site = await startSite();
  const quick = await site.endpoint({ answer: inTurn(500, 200), options: { retrySeconds: [10] } });
  const slow = await site.endpoint({
    answer: inTurn(500, 500, 200),
    options: { retrySeconds: [100, 100] },
    eventTypes: ['issue.*'],
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(20);
  expect([quick.requests.length, slow.requests.length]).toEqual([2, 1]);
  await site.run(5 * MINUTE);
  expect(slow.requests.map(({ status }) => status)).toEqual([500, 500, 200]);
});

test('the retries of 100 deliveries that fail together are spread out', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: 500, options: { retrySeconds: [100] } });
  await site.emit(range(100).map((number) => issueCreated(number, site.now())));
  await site.run(10);
  hook.answer = 200;
  await site.run(3 * MINUTE);
  const retries = hook.requests.filter(({ status }) => status === 200);
  expect(retries).toHaveLength(100);
  expect(new Set(retries.map(({ at }) => Math.floor(at / 1000))).size).toBeGreaterThan(20);
});

test.each([
  ['seconds', () => '120', 120, 134],
  ['a date', (now) => new Date(now + 601_000).toUTCString(), 600, 664],
  ['less than the schedule', () => '1', 8, 13],
  ['in the past', (now) => new Date(now - 600_000).toUTCString(), 8, 13],
  ['absurdly large', () => '9'.repeat(400), DAY, DAY + 2],
  ['nonsense', () => 'soon 3000', 8, 13],
  ['negative', () => '-3000', 8, 13],
])('Retry-After: %s', async (_name, header, least, most) => {
  const site = await startSite();
  const hook = await site.endpoint({
    answer: inTurn({ status: 429, headers: { 'retry-after': header(site.now()) } }, 200),
    options: { retrySeconds: [10] },
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(most + 10);
  expect(gapsOf(hook)[0]).toBeGreaterThanOrEqual(least);
  expect(gapsOf(hook)[0]).toBeLessThanOrEqual(most);
});

test('410 disables the endpoint; what it misses is delivered once it is enabled and recovered', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(410, 200), options: { condition: 'data.issue.key != "DEMO-3"' } });
  for (const number of range(3)) {
    await site.emit(issueCreated(number, site.now()));
    await site.run(MINUTE);
  }
  expect(hook.requests).toHaveLength(1);
  expect(await site.call('GET', hook.path)).toMatchObject({
    disabled: true,
    disabledReason: 'The receiver answered 410 Gone.',
  });
  await expect(hook.recover()).rejects.toThrow(/409.*Enable it first/);

  await site.call('PATCH', hook.path, { disabled: false });
  await hook.recover();
  await site.run(MINUTE);
  expect(
    hook
      .bodies()
      .slice(1)
      .map(({ data }) => data.issue.key)
      .sort(),
  ).toEqual(['DEMO-1', 'DEMO-2']);
});

test('recover takes only failures, and only those since the time given', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(500, 500, 200), options: { retrySeconds: [] } });
  const times = [];
  for (const number of range(3)) {
    times.push(new Date(site.now()).toISOString());
    await site.emit(issueCreated(number, site.now()));
    await site.run(MINUTE);
  }
  expect(await site.call('POST', `${hook.path}/recover`, { since: times[1] })).toMatchObject({
    status: 'running',
    task: 'endpoint.recover',
  });
  await site.run(MINUTE);
  expect(hook.bodies().map(({ data }) => data.issue.key)).toEqual(['DEMO-1', 'DEMO-2', 'DEMO-3', 'DEMO-2']);
});

test('a body keeps its bytes on send, retry and resend, even after the transform is changed', async () => {
  const site = await startSite();
  const plain = await site.endpoint({ answer: inTurn(500, 200) });
  const shaped = await site.endpoint({ answer: inTurn(500, 200), options: { transform: '{"z": z, "at": $now()}' } });
  const message = await site.call('POST', '/app/jira/msg', { eventType: 'order.paid', payload: { z: 1, a: 2 } });
  await site.run();
  for (const { path } of [plain, shaped]) await site.call('PATCH', path, { options: { transform: '"changed"' } });
  await site.run(MINUTE);
  for (const { id } of [plain, shaped]) await site.call('POST', `/app/jira/msg/${message.id}/endpoint/${id}/resend`);
  await site.run();

  expect(plain.requests.map(({ id, body }) => [id, body])).toEqual(Array(3).fill([message.id, '{"z":1,"a":2}']));
  expect(shaped.requests.map(({ body }) => body)).toEqual(Array(3).fill(`{"z":1,"at":"${message.timestamp}"}`));
  expect((await plain.attempts()).map(({ triggerType }) => triggerType)).toEqual([0, 0, 1]);
});

test('a deleted endpoint gets no more retries, and its secrets are erased', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: 500, headers: { 'X-Api-Key': 'abc' } });
  await site.emit(issueCreated(1, site.now()));
  await site.run();
  await site.call('DELETE', hook.path);
  await site.run(HOUR);
  expect(hook.requests).toHaveLength(1);
  expect(await site.sql('SELECT state FROM deliveries')).toEqual([{ state: 'canceled' }]);
  expect(site.sandbox.kvs.stored.all().filter(({ space }) => space === 'secret')).toEqual([]);
});
