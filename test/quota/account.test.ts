import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { addSource } from '../features/inbound/support';
import { sendFiller } from '../features/notes/support';
import { MINUTE, range } from '../support/site';
import { BATCHED, startQuotaSite } from './support';

const WITH_FIELD = { options: { fields: ['priority'] } };

test('the account agrees with Jira, names what spent the points, and begins again on the hour', async () => {
  const site = await startQuotaSite(30);
  await site.endpoint({ eventTypes: ['issue.created'], options: { fields: ['priority'], cascadeDeletes: true } });
  const { path } = await site.endpoint(BATCHED);
  await site.call('POST', `${path}/sync`, { projects: ['DEMO'] });
  await site.call('POST', '/catch-up', { since: new Date(0).toISOString() });
  await site.call('POST', '/schedule', { name: 'All', cron: '*/5 * * * *', jql: 'project = DEMO' });
  await (await addSource(site)).act();
  await sendFiller(site);
  await site.emit(issueCreated(500, site.now()));
  await site.run(7 * MINUTE);
  const { jiraQuota } = await site.health();
  expect(jiraQuota).toMatchObject({ state: 'ok', remaining: null, pointsUsed: 65_000 - site.quota.remaining });
  expect(
    Object.keys(await site.pointsByUse())
      .sort()
      .join(' '),
  ).toBe('admin cascade catchUp deliveries inbound notes schedules sync');
  await site.runPastReset();
  expect((await site.pointsByUse()).sync).toBeUndefined();
});

test('invocations that end together lose none of their points', async () => {
  const site = await startQuotaSite();
  site.sandbox.runtime.latencyMs = { kvs: 20, jira: 100 };
  await Promise.all(range(8).map(() => site.admin('getDefaultOptions')));
  expect(await site.pointsByUse()).toEqual({ admin: 24 });
});

test("counting costs an event two KVS calls if it asks Jira and none otherwise, and the count's faults stop nothing", async () => {
  const site = await startQuotaSite();
  const isOfAccount = ({ kind, body }) => kind === 'kvs' && /jira-(points|limit)/.test(body);
  const calls = [];
  site.observe((call) => isOfAccount(call) && calls.push(call.path.split('/').at(-1)));
  const deliver = async (number) => {
    await site.emit(issueCreated(number, site.now()));
    await site.run(2);
  };
  await site.endpoint();
  await deliver(10);
  expect(calls).toEqual([]);
  const asking = await site.endpoint(WITH_FIELD);
  calls.length = 0;
  await deliver(11);
  expect(calls).toEqual(['get', 'set']);
  site.intercept((call) => (isOfAccount(call) ? { fail: 'before', status: 500 } : undefined));
  await deliver(12);
  expect(asking.requests).toHaveLength(2);
  expect((await site.ask('listEndpoints')).ok).toBe(true);
});

test('a refusal for a burst is not taken for a spent quota', async () => {
  const site = await startQuotaSite();
  const hook = await site.endpoint(WITH_FIELD);
  const stop = site.intercept(({ kind }) => (kind === 'jira' ? { fail: 'before', status: 429 } : undefined));
  await site.emit(issueCreated(10, site.now()));
  await site.run(1);
  expect((await site.health()).jiraQuota.state).toBe('ok');
  stop();
  await site.run(2 * MINUTE);
  expect(hook.requests).toHaveLength(1);
});
