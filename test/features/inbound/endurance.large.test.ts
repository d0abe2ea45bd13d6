import { expect, test } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { withEachKill } from '../../support/each-kill';
import { seedJira } from '../../support/seed-jira';
import { HOUR, MINUTE, startSite } from '../../support/site';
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

test('an action fails once Jira has been down for a day', async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, COMMENT);
  site.intercept(({ path }) => (path.includes('/issue/') ? { fail: 'before', status: 503 } : undefined));
  await source.send(DATA);
  await site.run(23 * HOUR);
  expect(await outcomesOf(site)).toEqual([]);
  await site.run(3 * HOUR);
  expect(await outcomesOf(site)).toEqual(['action.failed']);
});
