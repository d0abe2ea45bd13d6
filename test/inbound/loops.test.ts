import { expect, test } from 'vitest';
import { sandboxUrl } from '../../sandbox/forge/network';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { seedJira } from '../support/seed-jira';
import { MINUTE, range, startSite } from '../support/site';
import { actionsOf, addSource, COMMENT, CREATE, commentsOn, issuesOf, TRANSITION } from './support';

/** An outside system that answers each event with a request of its own making, until there are no more events. */
async function relay(site, source, hook, dataOf) {
  let relayed = 0;
  for (await site.run(2); relayed < hook.requests.length && relayed < 100; await site.run(2))
    await source.send(dataOf(hook.requests[relayed++].json.data));
}

test.each([
  ['issue.created', { title: 'Echo' }, 5],
  ['action.completed', { title: 'Echo' }, 5],
  ['action.failed', {}, 0],
])('an endpoint for %s that points straight at a source comes to rest', async (type, data, issues) => {
  const site = await startSite({ frozenClock: false });
  const source = await addSource(site);
  const { port, pathname } = new URL(source.url);
  await site.call('POST', '/app/jira/endpoint', {
    url: sandboxUrl(Number(port), pathname),
    secret: source.secret,
    eventTypes: [type],
    options: { transform: `{"eventType": type, "externalId": timestamp, "data": ${JSON.stringify(data)}}` },
  });
  await source.send(data);
  await site.run(MINUTE);

  expect(await actionsOf(site)).toHaveLength(6);
  expect(issuesOf(site)).toHaveLength(issues);
});

test('a loop of new issues through another system is held, and approving lets one more through', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ eventTypes: ['issue.created'] });
  const source = await addSource(site, CREATE);
  await source.send();
  await relay(site, source, hook, ({ issue }) => ({ title: `Follow up ${issue.key}` }));

  const [held] = await actionsOf(site, 'status=awaiting');
  expect(held.reason).toMatch(/may be a loop/);
  expect(issuesOf(site)).toHaveLength(5);
  await site.call('POST', `/inbound/action/${held.id}/approve`);
  await site.run(2);
  expect(issuesOf(site)).toHaveLength(6);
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

test('a run of comments on an issue that an action created is no loop', async () => {
  const site = await startSite();
  const source = await addSource(site, CREATE);
  await source.addRule({ ...COMMENT, eventTypes: ['note'] });
  await source.act();
  for (const number of range(8)) await source.act({ issue: 'DEMO-1', text: `Note ${number}` }, { eventType: 'note' });
  expect(commentsOn(site, 'DEMO-1')).toHaveLength(8);
});
