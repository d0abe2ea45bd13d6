// Jira's search can answer 200 with a warning that it has left issues out.
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { seedJira } from '../support/seed-jira';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const CUT = { type: 'CLAUSE_RESULT_TRUNCATED', message: 'Only the first 1000 were used.' };
const TOO_MANY = { type: 'CLAUSE_LIMIT_EXCEEDED', details: { clause: 'issueHistory()', limit: 10, actual: 11 } };
const namingTheCut = expect.stringContaining(CUT.message);

async function startWarned(warning = CUT, jqlHas = '') {
  const site = await startSite();
  await site.run(2 * MINUTE);
  await seedJira(
    site,
    range(3).map((number) => issueCreated(number, site.now())),
  );
  await site.run(10);
  site.sandbox.jira.searchWarning = { jqlHas, warning, omits: ['DEMO-2', 'DEMO-5'] };
  return site;
}

async function syncOn(site) {
  const hook = await site.endpoint();
  const { id } = await site.call('POST', `${hook.path}/sync`, { jql: 'project = DEMO' });
  await site.run(HOUR);
  return site.call('GET', `${hook.path}/task/${id}`);
}

async function digestOn(site, settings) {
  const hook = await site.endpoint({ eventTypes: ['schedule.*'] });
  const schedule = { name: 'Open', cron: '0 0 1 1 *', jql: 'project = DEMO ORDER BY key', ...settings };
  await site.call('POST', `/schedule/${(await site.call('POST', '/schedule', schedule)).id}/run`);
  await site.run(2 * MINUTE);
  return hook.bodies();
}

test.each([
  [CUT, CUT.message],
  [TOO_MANY, 'issueHistory()'],
])('a sync fails with the warning %j', async (warning, words) => {
  const task = await syncOn(await startWarned(warning));
  expect([task.status, JSON.stringify(task)]).toEqual(['failed', expect.stringContaining(words)]);
});

test('a warning that tells of no limit is logged, and stops nothing', async () => {
  const site = await startWarned();
  site.sandbox.jira.searchWarning = { jqlHas: '', warning: { type: 'DEPRECATED', message: 'Use parent.' } };
  expect(await syncOn(site)).toMatchObject({ status: 'finished', data: { messagesSent: 3 } });
  expect(site.logs).toContainEqual(expect.stringContaining('Use parent.'));
});

test('a check of a period shows the warning, and finds everything once the search is whole', async () => {
  const site = await startWarned();
  const hook = await site.endpoint();
  const { id } = await site.call('POST', '/catch-up', { since: new Date(0).toISOString() });
  await site.run(8 * MINUTE);
  const task = await site.call('GET', `/background-task/${id}`);
  expect([task.status, JSON.stringify(task)]).toEqual(['running', namingTheCut]);
  site.sandbox.jira.searchWarning = undefined;
  await site.run(10 * MINUTE);
  expect(hook.requests).toHaveLength(3);
});

test('a backfill shows the warning, and is complete only once the search is whole', async () => {
  const site = await startWarned(CUT, 'project = ');
  await site.endpoint({ options: { cascadeDeletes: true } });
  await site.run(20 * MINUTE);
  expect(await site.call('GET', '/cascade/backfill')).toMatchObject({ status: 'waiting', problem: namingTheCut });
  site.sandbox.jira.searchWarning = undefined;
  await site.run(10 * MINUTE);
  expect(await site.call('GET', '/cascade/backfill')).toMatchObject({ status: 'complete', skipped: 0, indexed: 3 });
});

test('a digest fails with the warning', async () => {
  const bodies = await digestOn(await startWarned());
  expect([bodies.map(({ type }) => type), JSON.stringify(bodies)]).toEqual([['schedule.failed'], namingTheCut]);
});

test('a digest that is full all the same goes out as truncated', async () => {
  const site = await startWarned();
  site.sandbox.jira.searchWarning.omits = ['DEMO-3'];
  expect(await digestOn(site, { maxIssues: 2 })).toMatchObject([{ data: { total: 2, truncated: true } }]);
});

test('a JQL filter sends what was found, and fails the rest so that it can be recovered', async () => {
  const site = await startWarned();
  const hook = await site.endpoint({ options: { jql: 'summary ~ "disk"' } });
  await site.emit([4, 5].map((number) => issueCreated(number, site.now(), { summary: 'Disk full' })));
  await site.run(MINUTE);
  const keys = () => hook.bodies().map(({ data }) => data.issue.key);
  expect(keys()).toEqual(['DEMO-4']);
  expect(await site.sql("SELECT reason FROM deliveries WHERE state = 'failed'")).toEqual([{ reason: namingTheCut }]);
  site.sandbox.jira.searchWarning = undefined;
  await hook.recover();
  await site.run(MINUTE);
  expect(keys()).toEqual(['DEMO-4', 'DEMO-5']);
});
