import { expect, test } from 'vitest';
import { issueCreated } from '../../../sandbox/jira/sample-events';
import { startAdminSite } from '../../admin/support';
import { DAY, HOUR, MINUTE, range, seededRandom, startSite } from '../../support/site';
import { iso, loseTalk } from './support';

const loseOld = (site, count) =>
  site.sandbox.lose(range(count).map((number) => issueCreated(number, site.now() - (DAY - number) * 1000)));

test('syncs that run side by side keep to one allowance of the quota together', async () => {
  const site = await startSite();
  await loseOld(site, 400);
  for (const _ of range(4)) {
    const { path } = await site.endpoint({ options: { batch: { maxEvents: 100, maxSeconds: 1 } } });
    await site.call('POST', `${path}/sync`, { projects: ['DEMO'] });
  }
  // So that their steps overlap, as on Forge.
  site.sandbox.runtime.latencyMs = { sql: 10, kvs: 10, queue: 10, jira: 500 };
  await site.run(5);
  const before = site.meters.jiraPoints;
  await site.run(3 * MINUTE);
  const spent = site.meters.jiraPoints - before;
  expect(spent).toBeGreaterThan(400);
  expect(spent).toBeLessThanOrEqual((18_000 * 3 * MINUTE) / HOUR);
});

test("an endpoint's delay does not let a sync pile up ahead of a new event", async () => {
  const site = await startSite();
  await loseOld(site, 150);
  const hook = await site.endpoint({ throttleRate: 1, options: { delaySeconds: 40 } });
  await site.call('POST', `${hook.path}/sync`, { projects: ['DEMO'] });
  await site.run(30);
  await site.emit(issueCreated(500, site.now()));
  await site.run(40 + 10);
  expect(hook.bodies().map(({ type }) => type)).toContain('issue.created');
});

test('the page lists every running check, so that each can be stopped, and an eleventh is refused', async () => {
  const site = await startAdminSite();
  const period = { since: new Date(site.now()).toISOString() };
  for (const _ of range(10)) await site.call('POST', '/catch-up', period);
  expect((await site.api('POST', '/catch-up', period)).status).toBe(409);
  expect(await site.admin('listChecks', {})).toHaveLength(10);
});

test.each([
  ['will not let the app search', 403, []],
  ['refuses the search', 400, ['Hookline: A fault is holding up work']],
])('when Jira %s from the first, catching up is behind, and in time an admin is mailed', async (_, status, early) => {
  const site = await startAdminSite();
  const subjects = () =>
    site.sandbox.platform.ledger
      .shelf('jira-mail')
      .all()
      .map(({ subject }) => subject);
  await site.emit(issueCreated(1, site.now()));
  await site.run(10 * MINUTE);
  const stop = site.intercept(({ kind, body }) =>
    kind === 'jira' && body.includes('changelog') ? { fail: 'before', status } : undefined,
  );
  await site.admin('switchCatchUp', { enabled: true });
  await site.run(3 * HOUR);
  expect(await site.call('GET', '/catch-up')).toMatchObject({
    isBehind: true,
    error: expect.stringContaining(String(status)),
  });
  // A fault's mail may come again, in the next six hours of the clock.
  expect([...new Set(subjects())]).toEqual(early);
  await site.run(4.5 * HOUR);
  expect([...new Set(subjects())]).toEqual([...early, 'Hookline: Catching up is behind']);
  stop();
  await site.run(1.1 * HOUR);
  expect(await site.call('GET', '/catch-up')).toMatchObject({ isBehind: false, error: null });
});

test.each([
  ['no wait', {}, 0.5 * HOUR],
  ['a wait of a minute', { 'retry-after': '60' }, 2 * HOUR],
])('all is found while a tenth of the calls get 429 with %s', async (_, headers, seconds) => {
  const site = await startSite();
  await site.run(1);
  await loseTalk(site, 60, 25);
  const random = seededRandom(7);
  site.intercept(({ kind }) =>
    kind === 'jira' && random() < 0.1 ? { fail: 'before', status: 429, headers } : undefined,
  );
  const { id } = await site.call('POST', '/catch-up', { since: iso(0) });
  await site.run(seconds);
  expect(await site.call('GET', `/background-task/${id}`)).toMatchObject({
    status: 'finished',
    data: { eventsChecked: 60 * 26, eventsFound: 60 * 26, setAside: null },
  });
});
