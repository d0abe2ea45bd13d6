import { expect, test } from 'vitest';
import { issueCreated, issueDeleted, productEvent } from '../../../sandbox/jira/sample-events';
import { expectToFitCatalog } from '../../support/catalog';
import { withEachKill } from '../../support/each-kill';
import { seedJira } from '../../support/seed-jira';
import { DAY, HOUR, MINUTE, range, startSite } from '../../support/site';

const SUBSCRIBED = { eventTypes: ['schedule.*'] };
const startAt = Date.parse('2026-03-02T07:58:00Z');

const dataOf = (hook) => hook.bodies().map(({ data }) => data);
const timesOf = (hook) => dataOf(hook).map(({ scheduledFor }) => scheduledFor.slice(11, 16));

async function arrange(site, settings = {}, issues = 1) {
  await seedJira(
    site,
    range(issues).map((number) => issueCreated(number, site.now())),
  );
  const hook = await site.endpoint(SUBSCRIBED);
  const usual = { name: 'Open issues', cron: '0 * * * *', jql: 'project = DEMO ORDER BY key' };
  const { id } = await site.call('POST', '/schedule', { ...usual, ...settings });
  return { site, hook, path: `/schedule/${id}`, read: () => site.call('GET', `/schedule/${id}`) };
}

const start = async (settings, issues) => arrange(await startSite({ startAt }), settings, issues);

test('stale issues go out on Monday at 09:00 local time', async () => {
  const jql = 'statusCategory != Done AND updated < -14d ORDER BY updated ASC';
  const { site, hook, read } = await start({ cron: '0 9 * * MON', timeZone: 'Europe/Berlin', jql });
  const old = (days) => site.now() - days * DAY * 1000;
  await seedJira(
    site,
    issueCreated(2, old(20)),
    issueCreated(3, old(40)),
    issueCreated(4, old(40), { status: { name: 'Done' } }),
  );
  await site.run(119);
  expect(hook.requests).toEqual([]);
  await site.run(5);
  expect(hook.bodies()).toMatchObject([
    {
      type: 'schedule.triggered',
      timestamp: '2026-03-02T08:00:00.000Z',
      data: {
        total: 2,
        pages: 1,
        issues: [{ key: 'DEMO-3', fields: { priority: { name: 'Medium' } } }, { key: 'DEMO-2' }],
      },
    },
  ]);
  expectToFitCatalog(hook.bodies()[0]);
  expect(await read()).toMatchObject({ nextRunAt: '2026-03-09T08:00:00.000Z', lastRun: { status: 'sent', issues: 2 } });
});

test.each([
  ['repeat', '2026-11-01T05:20:00Z', '30 1 * * *', '05:30'],
  ['skip', '2026-03-08T06:20:00Z', '30 2 * * *', '07:00'],
])('one digest goes out on the night that the clocks %s its time', async (_what, from, cron, expected) => {
  const { site, hook } = await arrange(await startSite({ startAt: Date.parse(from) }), {
    cron,
    timeZone: 'America/New_York',
  });
  await site.run(2 * HOUR);
  expect(timesOf(hook)).toEqual([expected]);
});

test('a digest is paged and capped, and changes in Jira open no gap between its pages', async () => {
  const { site, hook, read } = await start({ maxIssues: 250 }, 260);
  site.observe(({ path }) => {
    if (path.endsWith('/bulkfetch')) seedJira(site, issueDeleted(5, site.now()));
  });
  await site.run(3 * MINUTE);
  const pages = dataOf(hook).sort((a, b) => a.page - b.page);
  expect(pages).toMatchObject(range(3).map((page) => ({ page, pages: 3, total: 250, truncated: true })));
  expect(pages.flatMap(({ issues }) => issues.map(({ id }) => id - 10_000))).toEqual(range(250).filter((n) => n !== 5));
  expect(pages[0].missingIssueIds).toEqual(['10005']);
  expect((await read()).lastRun).toMatchObject({ issues: 250, truncated: true });
});

test('an unreadable issue holds its page for one more try, and is then listed as missing, with the cause', async () => {
  const { site, hook, read } = await start({}, 2);
  site.sandbox.jira.unreadableIssues.add('10001');
  await site.run(3 * MINUTE);
  expect(dataOf(hook)).toMatchObject([{ issues: [{ key: 'DEMO-2' }], missingIssueIds: ['10001'] }]);
  expect((await read()).lastRun).toMatchObject({ status: 'sent', problem: expect.stringContaining('10001') });
});

test('a page too large for a message loses its largest values and says which', async () => {
  const { site, hook } = await start({ fields: ['summary', 'description'] });
  await seedJira(
    site,
    range(20, 2).map((number) => issueCreated(number, site.now(), { description: '"é'.repeat(15_000) })),
  );
  await site.run(3 * MINUTE);
  const { issues } = dataOf(hook)[0];
  expect(Buffer.byteLength(hook.requests[0].body)).toBeLessThan(400_000);
  expect(issues.filter(({ fields }) => fields.summary)).toHaveLength(21);
  expect(issues.filter(({ omittedFields }) => omittedFields?.[0] === 'description')).toHaveLength(17);
});

test('an empty digest goes out only when asked for', async () => {
  const { site, hook, path, read } = await start({ cron: '*/5 * * * *' }, 0);
  await site.run(3 * MINUTE);
  expect((await read()).lastRun.status).toBe('empty');
  await site.call('PATCH', path, { sendEmpty: true });
  await site.run(5 * MINUTE);
  expect(dataOf(hook)).toMatchObject([{ scheduledFor: '2026-03-02T08:05:00.000Z', total: 0, issues: [] }]);
});

test('a tick that comes many times sends one digest', async () => {
  const { site, hook } = await start();
  await site.run(119);
  for (const _ of range(4)) {
    await site.emit(range(3, 500).map((number) => productEvent('avi:jira:updated:user', site.now() + number, {})));
    await site.sql("UPDATE jobs SET due_at = 0 WHERE kind = 'schedule.timer'");
    await site.run(1);
  }
  await site.run(10 * MINUTE);
  expect(timesOf(hook)).toEqual(['08:00']);
});

test.each([
  [18, ['08:00', '08:05', '08:10', '08:15', '08:20'], undefined],
  [
    73,
    range(12)
      .map((n) => new Date(startAt + (22 + 5 * n) * 60_000).toISOString().slice(11, 16))
      .slice(0, 11),
    '2026-03-02T08:00:00.000Z',
  ],
])(
  'after %i minutes with no tick, up to ten overdue occurrences are made up for',
  async (minutes, times, skippedSince) => {
    const { site, hook } = await start({ cron: '*/5 * * * *' });
    const resume = site.intercept(() => ({ kill: 'before' }));
    await site.run(minutes * MINUTE);
    resume();
    await site.run(5 * MINUTE);
    expect(timesOf(hook).sort()).toEqual(times);
    expect(dataOf(hook).flatMap((data) => data.skippedSince ?? [])).toEqual(skippedSince ? [skippedSince] : []);
  },
);

test('a kill at any statement of a run neither loses nor doubles a page', async () => {
  const inRun = ({ kind, body, invocation }) =>
    invocation.functionKey === 'consumer' &&
    (kind === 'jira' || /`schedules`|into messages|update `jobs` set `status`/.test(body));
  await withEachKill(async (site) => {
    const soon = new Date(site.now() + 40_000 + 60_000);
    const { hook } = await arrange(site, { cron: `${soon.getUTCMinutes()} * * * *` });
    return async () => {
      await site.run(8 * MINUTE);
      expect(dataOf(hook)).toMatchObject([{ total: 1 }]);
    };
  }, inRun);
});

test('a schedule whose creation is cut off after its row is written still runs', async () => {
  const site = await startSite({ startAt });
  const hook = await site.endpoint(SUBSCRIBED);
  site.intercept(({ body }) => (body.includes('insert into `schedules`') ? { kill: 'after' } : undefined));
  const answer = await site.api('POST', '/schedule', { name: 'x', cron: '5 8 * * *', jql: 'id > 0', sendEmpty: true });
  await site.run(15 * MINUTE);
  expect([answer.status >= 500, timesOf(hook)]).toEqual([true, ['08:05']]);
});

test('a run waits while Jira is throttled, no less than it is asked to, and shows why', async () => {
  const { site, hook, read } = await start();
  const asked = [];
  const recover = site.intercept(({ kind }) => {
    if (kind !== 'jira') return undefined;
    asked.push(site.now());
    return { fail: 'before', status: 429, headers: { 'retry-after': '600' } };
  });
  await site.run(15 * MINUTE);
  expect((await read()).lastRun).toMatchObject({ status: 'waiting', problem: expect.stringContaining('429') });
  expect(asked).toHaveLength(2);
  recover();
  await site.run(10 * MINUTE);
  expect(timesOf(hook)).toEqual(['08:00']);
  expect((await read()).lastRun).toMatchObject({ status: 'sent', problem: null });
});

test("a run does not ask Jira during a pause that a delivery's question brought on", async () => {
  const { site, hook } = await start();
  const filtered = await site.endpoint({ eventTypes: ['issue.*'], options: { jql: 'project = DEMO' } });
  const asked = [];
  site.intercept(({ kind }) =>
    kind === 'jira' && asked.push(site.now()) === 1
      ? { fail: 'before', status: 429, headers: { 'retry-after': '600' } }
      : undefined,
  );
  await site.emit(issueCreated(2, site.now()));
  await site.run(15 * MINUTE);
  expect(asked[1] - asked[0]).toBeGreaterThanOrEqual(600_000);
  expect([timesOf(hook), filtered.requests.length]).toEqual([['08:00'], 1]);
});

test('JQL that has stopped being valid is shown, reported once, and can be mended', async () => {
  const { site, hook, path, read } = await start({ cron: '*/5 * * * *' });
  const project = { id: '10001', key: 'OPS' };
  await seedJira(site, productEvent('avi:jira:created:project', site.now(), { project }));
  await site.call('PATCH', path, { jql: 'project = OPS' });
  await seedJira(site, productEvent('avi:jira:deleted:project', site.now(), { project }));
  await site.run(13 * MINUTE);
  const cause = expect.stringContaining("'OPS' does not exist");
  expect(hook.bodies()).toMatchObject([{ type: 'schedule.failed', data: { cause } }]);
  expectToFitCatalog(hook.bodies()[0]);
  expect((await read()).lastRun).toMatchObject({
    status: 'failed',
    problem: cause,
    scheduledFor: '2026-03-02T08:10:00.000Z',
  });
  await site.call('PATCH', path, { jql: 'project = DEMO' });
  await site.run(5 * MINUTE);
  expect(hook.bodies()[1]).toMatchObject({ type: 'schedule.triggered', data: { total: 1 } });
});

test('a schedule can be addressed to one endpoint, and fails visibly once that is deleted', async () => {
  const { site, hook, path, read } = await start({ cron: '*/5 * * * *' });
  const own = await site.endpoint({ uid: 'reports', eventTypes: ['issue.created'] });
  expect((await site.call('PATCH', path, { endpointId: 'reports' })).endpointId).toBe(own.id);
  await site.run(3 * MINUTE);
  expect([own.requests.length, hook.requests.length]).toEqual([1, 0]);
  await site.call('DELETE', own.path);
  await site.run(5 * MINUTE);
  expect((await read()).lastRun).toMatchObject({ status: 'failed', problem: expect.stringContaining('deleted') });
});

test('disabling, retiming, running now and deleting take effect', async () => {
  const { site, hook, path } = await start({ cron: '*/5 * * * *' });
  expect((await site.call('PATCH', path, { enabled: false })).nextRunAt).toBeNull();
  await site.run(10 * MINUTE);
  const { runId } = await site.call('POST', `${path}/run`);
  await site.run(5);
  expect(dataOf(hook)).toMatchObject([{ runId, manual: true }]);
  await site.call('PUT', path, { name: 'Often', cron: '*/2 * * * *', jql: 'project = DEMO' });
  await site.run(5 * MINUTE);
  await site.call('DELETE', path);
  await site.run(10 * MINUTE);
  expect(timesOf(hook)).toEqual(['08:08', '08:10', '08:12']);
  expect((await site.api('GET', path)).status).toBe(404);
  expect((await site.call('GET', '/schedule')).data).toEqual([]);
});

test('bad settings are refused with the cause, and nothing is saved', async () => {
  const site = await startSite({ startAt });
  const good = { name: 'x', cron: '0 9 * * 1', jql: 'project = DEMO' };
  for (const [bad, reason] of [
    [{ cron: '* * * * * *' }, 'five fields'],
    [{ cron: '2027-01-01T00:00:00' }, 'five fields'],
    [{ cron: '61 * * * *' }, 'minute'],
    [{ cron: '0 0 31 2 *' }, 'never occurs'],
    [{ timeZone: 'Mars/Olympus' }, 'IANA'],
    [{ jql: 'colour = red' }, "Field 'colour'"],
    [{ jql: 'ORDER BY created' }, 'needs a condition'],
    [{ maxIssues: 5001 }, '5000'],
    [{ endpointId: 'nobody' }, 'no such endpoint'],
    [{ timezone: 'UTC' }, 'timezone'],
  ]) {
    const { status, body } = await site.api('POST', '/schedule', { ...good, ...bad });
    expect([status, JSON.stringify(body)]).toEqual([422, expect.stringContaining(reason)]);
  }
  site.intercept(({ kind }) => (kind === 'jira' ? { fail: 'before', status: 503 } : undefined));
  expect(JSON.stringify((await site.api('POST', '/schedule', good)).body)).toContain('could not be checked');
  expect((await site.call('GET', '/schedule')).data).toEqual([]);
});

test('the preview lists the next occurrences', async () => {
  const site = await startSite({ startAt });
  expect(
    await site.call('POST', '/schedule/preview', { cron: '0 9 L * *', timeZone: 'Europe/London', count: 2 }),
  ).toEqual({
    occurrences: ['2026-03-31T08:00:00.000Z', '2026-04-30T08:00:00.000Z'],
  });
});
