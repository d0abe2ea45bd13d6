import { expect, test } from 'vitest';
import { sandboxUrl } from '../../../sandbox/forge/network';
import { MINUTE, range, startSite } from '../../support/site';
import { actionsOf, addSource, COMMENT, CREATE, commentsOn, issuesOf, relay } from './support';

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

test('a run of comments on an issue that an action created is no loop', async () => {
  const site = await startSite();
  const source = await addSource(site, CREATE);
  await source.addRule({ ...COMMENT, eventTypes: ['note'] });
  await source.act();
  for (const number of range(8)) await source.act({ issue: 'DEMO-1', text: `Note ${number}` }, { eventType: 'note' });
  expect(commentsOn(site, 'DEMO-1')).toHaveLength(8);
});
