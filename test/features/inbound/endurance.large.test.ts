import { expect, test } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { withEachKill } from '../../support/each-kill';
import { seedJira } from '../../support/seed-jira';
import { HOUR, MINUTE, range, startSite } from '../../support/site';
import { arrange, CASES, DATA, expectOnceWithEachKill, outcomesOf } from './scenarios';
import { actionsOf, addSource, COMMENT, CREATE, issuesOf, relay, TRANSITION } from './support';

test('a kill at any platform call from request to outcome leaves one issue', () =>
  withEachKill((site) => arrange(site, CASES[0])));

test.each(CASES.slice(1))('a kill at any step of a $rule.operation changes Jira once', expectOnceWithEachKill);

test('a kill while accepting or approving leaves no action stranded, though nobody tries again', async () => {
  await withEachKill(
    async (site) => {
      const source = await addSource(site, { ...CREATE, needsApproval: true });
      await source.addRule({ ...CREATE, eventTypes: ['direct'] });
      const held = await source.act();
      return async () => {
        await source.send(DATA, { eventType: 'direct' });
        await site.api('POST', `/inbound/action/${held.id}/approve`);
        await site.run(6 * MINUTE);
        const statuses = (await site.sql('SELECT status FROM inbound_actions')).map(({ status }) => status);
        expect(statuses).not.toContain('queued');
        expect(issuesOf(site)).toHaveLength(statuses.filter((status) => status === 'completed').length);
      };
    },
    ({ kind, body, invocation }) =>
      invocation.functionKey === 'api-handler' && (kind === 'queue' || /(into|update) `(jobs|inbound_)/.test(body)),
  );
});

test('a loop that keeps moving one issue is held', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ eventTypes: ['issue.transitioned'] });
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, TRANSITION);
  await source.send({ issue: 'DEMO-1', to: 'Done' });
  await relay(site, source, hook, ({ transition }) => ({ issue: 'DEMO-1', to: transition.from.name }));

  expect(hook.requests).toHaveLength(50);
  expect(await actionsOf(site, 'status=awaiting')).toHaveLength(1);
});

test('an action outlasts more than a day of Jira being down', async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, COMMENT);
  const mend = site.intercept(({ path }) => (path.includes('/issue/') ? { fail: 'before', status: 503 } : undefined));
  await source.send(DATA);
  await site.run(26 * HOUR);
  expect(await outcomesOf(site)).toEqual([]);
  mend();
  await site.run(2 * HOUR);
  expect(await outcomesOf(site)).toEqual(['action.completed']);
});

test("a flood of strangers' requests stops costing KVS reads, and spares the other sources", async () => {
  const site = await startSite({ startAt: (Math.floor(Date.now() / 60_000) + 10) * 60_000 });
  const [flooded, other] = [await addSource(site), await addSource(site, CREATE, { identifier: 'other' })];
  const knock = async (url) => {
    const response = await fetch(url, { method: 'POST', body: '{}' });
    await response.text();
    return response.status;
  };
  const flood = async (count, urlOf) => {
    for (const hundreds of range(count / 100)) {
      for (const tens of range(10))
        await Promise.all(range(10, hundreds * 100 + tens * 10).map((number) => knock(urlOf(number))));
      await site.run(0.5);
    }
    const before = site.meters.kvsReads;
    for (const number of range(20)) expect(await knock(urlOf(number))).toBe(429);
    expect(site.meters.kvsReads - before).toBeLessThanOrEqual(1);
  };

  await flood(300, (number) => `${flooded.url}-${number}`);
  expect((await flooded.send()).status).toBe(200);
  await flood(800, () => flooded.url);
  expect((await other.send()).status).toBe(200);
  await site.run(MINUTE);
  expect((await flooded.send()).status).toBe(200);
});
