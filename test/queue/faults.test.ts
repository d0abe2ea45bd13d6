import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { withEachKill } from '../support/each-kill';
import { inTurn } from '../support/receiver';
import { HOUR, MINUTE, startSite } from '../support/site';

const inPipeline = ({ invocation }) => ['product-trigger', 'consumer'].includes(invocation.functionKey);
const keysOf = (hook) => hook.requests.filter(({ status }) => status === 200).map(({ json }) => json.data.issue.key);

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

test('a worker waits for the answer to a replay that it has checked for restricted content', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(500, 200), options: { restricted: 'withhold', retrySeconds: [] } });
  await site.emit(issueCreated(1, site.now()));
  await site.run(10);
  site.sandbox.runtime.latencyMs = { http: 4000 };
  await hook.recover();
  await site.run(5 * MINUTE);
  expect((await hook.attempts()).map(({ responseStatusCode }) => responseStatusCode)).toEqual([500, 200]);
});
