import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER, OUTSIDER, SUPPORT } from '../../sandbox/jira/people';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { mailOf } from '../features/alerts/support';
import { addSource } from '../features/inbound/support';
import { MINUTE } from '../support/site';
import { startQuotaSite } from './support';

test('with the quota spent, an admin of a moment ago can read, pause and cancel until the reset, and no more', async () => {
  const site = await startQuotaSite(300);
  const options = { projects: ['DEMO'], jql: 'project = DEMO', fields: ['priority'] };
  const { id } = await site.endpoint({ options, throttleRate: 1 });
  await addSource(site);
  await site.emit(issueCreated(500, site.now()));
  await site.run(10 * MINUTE);
  await site.admin('startSync', { id, projects: ['DEMO'] });
  await site.admin('switchCatchUp', { enabled: true });
  site.quota.remaining = 0;
  await site.run(14 * MINUTE);
  expect(await site.ask('listEndpoints')).toMatchObject({ ok: true, quotaSpentUntil: site.quota.resetsAt });

  await site.run(20 * MINUTE);
  const [delivery] = (await site.admin('findDeliveries')).rows;
  const allowed = [
    ...['getSiteStatus', 'getAlertMail', 'listAudit', 'listSchedules', 'listSources', 'listEventTypes'].map((name) => [
      name,
    ]),
    ['getOverview', { hours: 24 }],
    ['getEndpoint', { id }],
    ['getDelivery', { id: delivery.id }],
    ['getSource', { identifier: 'monitor' }],
    ['traceIssue', { issueKey: 'DEMO-500' }],
    ['cancelSync', { id: (await site.admin('getLastSync', { id })).task.id }],
    ['pauseEndpoint', { id, paused: true }],
    ['switchCatchUp', { enabled: false }],
    ['updateSource', { identifier: 'monitor', enabled: false }],
  ];
  for (const [name, payload] of allowed) expect.soft((await site.ask(name, payload)).error, name).toBeUndefined();
  const message = `Jira's hourly quota is spent until ${site.resetTime()}. Until then you can only read, pause and cancel.`;
  for (const [name, payload] of [
    ['pauseEndpoint', { id, paused: false }],
    ['switchCatchUp', { enabled: true }],
    ['updateSource', { identifier: 'monitor', enabled: false, name: 'Other' }],
    ['revealSecret', { id }],
    ['deleteEndpoint', { id }],
    ['createApiKey', { name: 'Mine' }],
    ['runCheck', {}],
  ])
    expect.soft((await site.ask(name, payload)).error?.message, name).toBe(message);

  await site.runPastReset();
  site.quota.remaining = 0;
  expect((await site.ask('listEndpoints')).error.message).toContain('cannot confirm that you are an admin');
});

test('anyone else is told the cause and the time: a stranger, an admin of long ago, and one who is no longer', async () => {
  const site = await startQuotaSite();
  const { users } = site.sandbox.jira;
  await site.admin('listEndpoints');
  await site.run(17 * MINUTE);
  for (const isAdmin of [true, false]) {
    await users.set(SUPPORT, { ...users.get(SUPPORT), isAdmin });
    expect((await site.ask('listEndpoints', {}, SUPPORT)).ok).toBe(isAdmin);
  }
  site.quota.remaining = 0;
  for (const accountId of [DEVELOPER, ADMIN, SUPPORT])
    expect((await site.ask('listEndpoints', {}, accountId)).error, accountId).toMatchObject({
      kind: 'rate_limited',
      message: expect.stringContaining(`quota is spent until ${site.resetTime()}. Until then Jira cannot confirm`),
    });
  const verified = site.sandbox.kvs.stored.all().filter(({ key }) => key.startsWith('verified-admin'));
  expect(verified).toHaveLength(1);
  expect(JSON.stringify(verified)).not.toContain(ADMIN);
});

test('the overview costs at most ten points, and still learns of a recipient who sees no issue', async () => {
  const site = await startQuotaSite(40);
  async function open() {
    const before = site.meters.jiraPoints;
    const [{ mail }] = await Promise.all([site.admin('getSiteStatus'), site.admin('getOverview', { hours: 24 })]);
    return [site.meters.jiraPoints - before, mail.withoutIssue];
  }
  expect([await open(), await open()]).toEqual([
    [9, []],
    [6, []],
  ]);
  await site.call('PATCH', '/settings', { alertRecipients: [DEVELOPER, OUTSIDER] });
  expect(await open()).toEqual([10, []]);
  await site.run(1);
  expect(await open()).toEqual([6, [OUTSIDER]]);
});

test("where Jira will not tell an app a person's permissions, mail is about an issue that a user search shows them to see", async () => {
  const site = await startQuotaSite(0);
  const newest = issueCreated(2, site.now() - 1000, { project: { id: '20000', key: 'HR', name: 'People' } });
  await site.sandbox.lose([issueCreated(1, site.now() - 2000), { ...newest, issue: { ...newest.issue, key: 'HR-1' } }]);
  const { issues } = site.sandbox.jira;
  await issues.set('10002', { ...issues.get('10002'), visibleTo: [ADMIN] });
  await site.run(10 * MINUTE);
  await site.call('PATCH', '/settings', { alertRecipients: [SUPPORT, OUTSIDER] });
  site.intercept(({ path }) => (path.endsWith('/permissions/check') ? { fail: 'before', status: 403 } : undefined));
  expect((await site.admin('getAlertMail')).withoutIssue).toEqual([OUTSIDER]);
  await site.admin('testAlertMail');
  expect(mailOf(site)).toMatchObject([{ to: [SUPPORT], issueKey: 'DEMO-1' }]);
});
