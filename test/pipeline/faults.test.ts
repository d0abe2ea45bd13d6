import { expect, test } from 'vitest';
import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { withEachKill } from '../support/each-kill';
import { inTurn } from '../support/receiver';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const inPipeline = ({ invocation }) => ['product-trigger', 'consumer'].includes(invocation.functionKey);
const keysOf = (hook) => hook.requests.filter(({ status }) => status === 200).map(({ json }) => json.data.issue.key);

function expectRepeatsIdentical({ requests }) {
  expect(new Set(requests.map(({ id, body }) => id + body)).size).toBe(new Set(requests.map(({ id }) => id)).size);
}

test('a kill at any platform call loses no event, and a repeat is identical', async () => {
  const killedAt = await withEachKill(async (site) => {
    const hook = await site.endpoint({ answer: inTurn(500, 200), options: { retrySeconds: [5, 5] } });
    return async () => {
      await site.emit(issueCreated(1, site.now()));
      await site.run(3 * MINUTE);
      expect(keysOf(hook)).toContain('DEMO-1');
      expect(new Set(hook.requests.map(({ id, body }) => id + body)).size).toBe(1);
      expect(await site.sql('SELECT state FROM deliveries')).toEqual([{ state: 'succeeded' }]);
      expect((await hook.attempts()).length).toBeGreaterThanOrEqual(hook.requests.length);
    };
  }, inPipeline);
  expect(killedAt.length).toBeGreaterThan(40);
});

test('a kill at any platform call loses no change of a filtered, coalesced and transformed burst', async () => {
  await withEachKill(async (site) => {
    const hook = await site.endpoint({
      options: { condition: 'true', transform: '{"changes": [data.changelog.items.toString], "at": $now()}' },
    });
    return async () => {
      await site.emit(
        issueEdited(1, site.now(), 1),
        issueEdited(1, site.now() + 1, 2, { description: 'x'.repeat(110_000) }),
      );
      await site.run(6 * MINUTE);
      const distinct = [...new Map(hook.requests.map(({ id, json }) => [id, json])).values()];
      expect(distinct.flatMap(({ changes }) => changes).sort()).toEqual(['Edit 1', 'Edit 2']);
      expectRepeatsIdentical(hook);
    };
  }, inPipeline);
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

test('with the queue down, the sweeper delivers', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
  await site.emit(issueCreated(1, site.now()));
  await site.run(5 * MINUTE);
  expect(keysOf(hook)).toEqual(['DEMO-1']);
});

test('with the queue and SQL both down, the trigger has Forge try again', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const mend = site.intercept(({ kind }) => (kind === 'queue' || kind === 'sql' ? { fail: 'before' } : undefined));
  await site.emit(issueCreated(1, site.now()));
  await site.run(2 * MINUTE);
  mend();
  await site.run(10 * MINUTE);
  expect(keysOf(hook)).toEqual(['DEMO-1']);
});

test.each(['sql', 'kvs'])('an hour without %s uses up no attempt and loses nothing', async (down) => {
  const site = await startSite();
  const hook = await site.endpoint({ options: { retrySeconds: [] } });
  const mend = site.intercept(({ kind }) => (kind === down ? { fail: 'before' } : undefined));
  await site.emit(issueCreated(1, site.now()));
  await site.run(HOUR);
  mend();
  await site.run(2 * MINUTE);
  expect(await hook.attempts()).toMatchObject([{ status: 0 }]);
});

test('a worker that outlives its lease cannot undo the result of the one that took over', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(500, 200) });
  const stop = site.intercept(({ body }) =>
    body.includes('insert ignore into `attempts`') && stop() ? { delayBeforeMs: 400_000 } : undefined,
  );
  await site.emit(issueCreated(1, site.now()));
  await site.run(HOUR);
  expect(hook.requests.map(({ status }) => status)).toEqual([500, 200]);
});
