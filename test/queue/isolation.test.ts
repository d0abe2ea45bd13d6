import { expect, test } from 'vitest';
import { issueCreated, issueDeleted, issueEdited } from '../../sandbox/jira/sample-events';
import { MINUTE, range, startSite } from '../support/site';

const keysOf = (hook) => hook.bodies().map(({ data }) => data.issue.key);
/** Unlike `run`, it does not wait for what is under way. */
const pass = (site, seconds) => site.sandbox.platform.clock.advanceTo(site.now() + seconds * 1000);
const failing = (site, isStruck) =>
  site.intercept(({ kind, body }) => (kind === 'sql' && isStruck(body) ? { fail: 'before' } : undefined));

test('a step that keeps failing holds back only its own deliveries', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const mend = failing(site, (body) => body.includes('select distinct endpoint_id, subject'));
  await site.emit(issueEdited(1, site.now(), 1));
  await site.run(20);
  await site.emit(issueCreated(2, site.now()));
  await site.run(0);
  expect(keysOf(hook)).toEqual(['DEMO-2']);
  mend();
  await site.run(30);
  expect(keysOf(hook)).toEqual(['DEMO-2', 'DEMO-1']);
});

test('a message that cannot be routed is set aside, the rest go, and it is tried again in seconds', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const mend = failing(site, (body) => body.includes('insert ignore into `deliveries`') && body.includes('order.odd'));
  const messages = range(4).map((number) => ({
    eventType: number === 2 ? 'order.odd' : 'order.placed',
    payload: { number },
  }));
  await site.call('POST', '/app/jira/msg/bulk', { messages });
  await site.run(5);
  expect(
    hook
      .bodies()
      .map(({ number }) => number)
      .sort(),
  ).toEqual([1, 3, 4]);
  mend();
  await site.run(10);
  expect(
    hook
      .bodies()
      .map(({ number }) => number)
      .sort(),
  ).toEqual([1, 2, 3, 4]);
});

test("a feature's fault during routing keeps no delivery back", async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const mend = failing(site, (body) => body.includes('insert ignore into `jobs`'));
  await site.emit(issueDeleted(1, site.now()));
  await site.run(3);
  expect(keysOf(hook)).toEqual(['DEMO-1']);
  expect(await site.sql('select state from messages')).toEqual([{ state: 'deferred' }]);
  mend();
  await site.run(10);
  expect(await site.sql('select state from messages')).toEqual([{ state: 'routed' }]);
  expect(hook.requests).toHaveLength(1);
});

test("a dead worker's leases do not pause its endpoint, and a living one's keep it to 50 requests", async () => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { timeoutSeconds: 30 } });
  const post = (count) =>
    site.call('POST', '/app/jira/msg/bulk', {
      messages: range(count).map((number) => ({ eventType: 'order.placed', payload: { number } })),
    });
  const leased = async () => (await site.sql("select id from deliveries where state = 'sending'")).length;
  site.sandbox.runtime.latencyMs = { http: 20_000 };
  await post(50);
  await pass(site, 10);
  await post(1);
  await pass(site, 8);
  expect(await leased()).toBe(50);
  await site.run(30);

  site.sandbox.runtime.latencyMs = {};
  const stop = site.intercept(({ kind }) => (kind === 'http' && stop() ? { kill: 'before' } : undefined));
  await post(50);
  await site.run(1);
  expect(await leased()).toBe(50);
  const before = hook.requests.length;
  await post(1);
  await site.run(6);
  expect([hook.requests.length - before, await leased()]).toEqual([1, 50]);
});

test('at most eight job steps run at once, however many workers there are', async () => {
  const site = await startSite();
  const rows = range(30).map((number) => `('job_${number}', 'gone', 'running', '{}', 1, 1, 1)`);
  await site.database.query(
    `insert into jobs (id, kind, status, input, due_at, created_at, updated_at) values ${rows}`,
  );
  site.intercept(({ body }) => (body.includes('update `jobs` set `status`') ? { delayBeforeMs: 3000 } : undefined));
  await site.emit(range(4).map((number) => issueCreated(number, site.now())));
  const running = [];
  for (const _second of range(4)) {
    await pass(site, 0.5);
    running.push((await site.sql('select id from jobs where lease_token is not null')).length);
  }
  expect(Math.max(...running)).toBeLessThanOrEqual(8);
  expect(Math.max(...running)).toBeGreaterThanOrEqual(4);
  await site.run(MINUTE);
  expect(await site.sql("select id from jobs where kind = 'gone' and error is null")).toEqual([]);
});

test('an event that comes again is not sent to an endpoint that was added in between', async () => {
  const site = await startSite();
  const event = issueCreated(1, site.now());
  await site.emit(event);
  await site.run(10);
  const hook = await site.endpoint();
  await site.emit(event, issueCreated(2, site.now()));
  await site.run(10);
  expect(keysOf(hook)).toEqual(['DEMO-2']);
});

test('a worker that hands over with a request hanging frees the slots of a sound endpoint at once', async () => {
  const site = await startSite();
  const [sound, hanging] = [await site.endpoint(), await site.endpoint()];
  site.sandbox.runtime.latencyMs = { sql: 10, http: 100 };
  const senders = new Set();
  site.intercept(({ kind, path, invocation }) => {
    if (kind === 'http' && path === sound.url) senders.add(invocation);
    return kind === 'http' && path === hanging.url ? { delayAfterMs: 60_000 } : undefined;
  });
  for (const from of [1, 901]) {
    const messages = range(900, from).map((number) => ({ eventType: 'order.placed', payload: { number } }));
    await site.call('POST', '/app/jira/msg/bulk', { messages });
  }
  await pass(site, 12);
  expect(sound.requests).toHaveLength(1800);
  expect(senders.size).toBeGreaterThan(1);
  const gaps = sound.requests.slice(1).map(({ at }, index) => at - sound.requests[index].at);
  // In the sandbox's time. A leader passes every 500 ms.
  expect(Math.max(...gaps)).toBeLessThan(800);
});
