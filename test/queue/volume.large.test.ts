import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { inTurn } from '../support/receiver';
import { MINUTE, range, startSite } from '../support/site';

const keysOf = (hook) => hook.requests.filter(({ status }) => status === 200).map(({ json }) => json.data.issue.key);

test('2,000 events in the same instant, which also overrun the SQL rate, all arrive once', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await site.emit(range(2000).map((number) => issueCreated(number, site.now())));
  await site.run(3 * MINUTE);
  expect(hook.requests).toHaveLength(2000);
  expect(new Set(keysOf(hook)).size).toBe(2000);
});

test('recovering 5,000 deliveries resumes with no gap when it is cut off midway', async () => {
  const site = await startSite({ enforcesRates: false });
  const hook = await site.endpoint({ disabled: true });
  for (const thousand of range(5, 0)) {
    const stop = site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
    await site.emit(range(1000, thousand * 1000).map((number) => issueCreated(number, site.now())));
    stop();
  }
  await site.run(6 * MINUTE);
  await site.call('PATCH', hook.path, { disabled: false });
  let pages = 0;
  site.intercept(({ body }) =>
    body.includes('update `jobs` set `status`') && ++pages === 3 ? { kill: 'before' } : undefined,
  );
  await hook.recover();
  await site.run(10 * MINUTE);
  expect(pages).toBeGreaterThan(3);
  expect(new Set(keysOf(hook)).size).toBe(5000);
});

test('2,000 events in one minute, four times the quota of the queue, all arrive once', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  site.sandbox.runtime.latencyMs = { sql: 10, http: 100 };
  const { clock } = site.sandbox.platform;
  const start = site.now();
  for (const number of range(2000))
    clock.after(number * 30, () => site.sandbox.events.trigger(issueCreated(number, site.now())));
  await site.run(70);
  expect(hook.requests).toHaveLength(2000);
  expect(new Set(keysOf(hook)).size).toBe(2000);
  expect(Math.max(...hook.requests.map(({ at, json }) => at - Date.parse(json.timestamp)))).toBeLessThan(10_000);
  expect(site.meters.queueEvents).toBeLessThan(600);
  expect(site.now() - start).toBeLessThan(75_000);
});

test.each([
  ['distinct events', (number) => number],
  ['copies of one event', () => 1],
])(
  'with the quota spent by %s, a stored event and a due retry are taken up within a minute',
  async (_name, numberOf) => {
    const site = await startSite();
    const hook = await site.endpoint({
      answer: inTurn(500, 200),
      options: { condition: 'data.issue.key = "DEMO-999"' },
    });
    const at = site.now();
    await site.emit(range(500).map((number) => issueCreated(numberOf(number), at)));
    await site.run(25);
    const queued = site.meters.queueEvents;
    await site.emit(issueCreated(999, site.now()));
    expect(site.meters.queueEvents).toBe(queued);
    await site.run(30);
    expect(keysOf(hook)).toEqual(['DEMO-999']);
  },
);
