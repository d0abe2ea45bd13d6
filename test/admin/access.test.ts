import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER } from '../../sandbox/jira/people';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { addSource } from '../features/inbound/support';
import { DAY, MINUTE } from '../support/site';
import { operationNames, startAdminSite } from './support';

test("every admin resolver refuses a non-admin before it touches the site's data", async () => {
  const site = await startAdminSite();
  const names = await operationNames();
  expect(names).toContain('revealSecret');
  const { sqlStatements, queueEvents } = site.meters;
  const keys = new Set();
  site.observe(({ kind, body }) => kind === 'kvs' && keys.add(JSON.parse(body).key.split(/[:_]/)[0]));
  for (const name of names) {
    expect((await site.ask(name, { accountId: ADMIN }, DEVELOPER)).error?.kind, name).toBe('forbidden');
    expect((await site.ask(name, {}, null)).error?.kind, name).toBe('unauthorized');
  }
  expect(site.meters).toMatchObject({ sqlStatements, queueEvents });
  expect([...keys].sort()).toEqual(['jira-points', 'verified-admin']);
});

test('every admin resolver refuses a payload that is not an object', async () => {
  const site = await startAdminSite();
  for (const name of await operationNames()) expect((await site.ask(name, [1])).error?.kind, name).toBe('invalid');
});

test('when Jira cannot say who is an admin, nobody is', async () => {
  const site = await startAdminSite();
  site.intercept(({ kind }) => (kind === 'jira' ? { fail: 'before', status: 503 } : undefined));
  expect(await site.ask('listEndpoints')).toMatchObject({ ok: false, error: { kind: 'fault' } });
});

test("no other module shares the admin page's function", async () => {
  const { modules } = (await startAdminSite()).sandbox.platform.manifest;
  const [{ resolver }] = modules['jira:adminPage'];
  const others = Object.entries(modules).filter(([type]) => !['jira:adminPage', 'function'].includes(type));
  expect(JSON.stringify(others)).not.toContain(`"${resolver.function}"`);
  expect(modules.function.filter(({ handler }) => handler.startsWith('triggers/admin.'))).toHaveLength(1);
});

test('errors name their field in plain words', async () => {
  const site = await startAdminSite();
  const { error } = await site.ask('createEndpoint', {
    description: 'x'.repeat(1001),
    options: { timeoutSeconds: 99, ordered: 'yes', fields: 'labels', jql: 5 },
  });
  expect(error.problems).toEqual([
    { path: ['url'], message: 'This is required.' },
    { path: ['description'], message: 'Use at most 1000 characters.' },
    { path: ['options', 'jql'], message: 'Give text.' },
    { path: ['options', 'fields'], message: 'Give a list.' },
    { path: ['options', 'timeoutSeconds'], message: 'Give at most 30.' },
    { path: ['options', 'ordered'], message: 'Give true or false.' },
  ]);
  expect((await site.ask('createEndpoint', { url: null })).error.message).toBe('url: This is required.');
});

test('changes, replays and reveals are recorded with who made them, and with no secret', async () => {
  const site = await startAdminSite();
  const { url } = await site.receiver(500);
  const { id } = await site.admin('createEndpoint', { url: `${url}/T0PSECRET`, options: { retrySeconds: [] } });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  const [delivery] = (await site.admin('findDeliveries')).rows;
  const steps = [
    ['updateEndpoint', { id, description: 'Billing', headers: { 'X-Api-Key': 'hunter2hunter2' } }],
    ['revealSecret', { id }],
    ['rotateSecret', { id }],
    ['replayDelivery', { id: delivery.id }],
    ['startReplay', { which: 'failed' }],
    ['pauseEndpoint', { id, paused: true }],
    ['deleteEndpoint', { id }],
  ];
  for (const [name, payload] of steps) {
    await site.admin(name, payload);
    await site.run(1);
  }
  expect((await site.ask('revealSecret', { id })).error.kind).toBe('not_found');

  const { rows } = await site.admin('listAudit');
  expect(
    rows
      .slice(0, steps.length)
      .map(({ accountId, action }) => `${accountId}: ${action}`)
      .reverse(),
  ).toEqual(
    [
      'Changed an endpoint',
      'Revealed a signing secret',
      'Rotated a signing secret',
      'Replayed a delivery',
      'Replayed failed deliveries',
      'Paused an endpoint',
      'Deleted an endpoint',
    ].map((action) => `${ADMIN}: ${action}`),
  );
  expect(rows[steps.length - 1].target).toBe(`Billing (${id}): description, sensitiveHeaders`);
  expect(rows.slice(0, steps.length).map(({ subject }) => subject)).toEqual([
    ...['Billing', 'Billing', 'All endpoints', 'Issue created, DEMO-1, to Billing', 'Billing', 'Billing'],
    'Billing: name, secret headers',
  ]);
  expect(JSON.stringify(rows)).not.toMatch(/whsec_|hunter2|T0PSECRET|hlk_/);
});

test("a key's changes are shown by the names of what they changed", async () => {
  const site = await startAdminSite();
  const hook = await site.endpoint({ description: 'Billing', uid: 'bills' });
  await site.call('POST', `${hook.path}/pause`);
  await site.call('POST', '/app/jira/endpoint/bills/resume');
  await site.call('POST', `${hook.path}/test`);
  await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  await site.call('POST', '/app/shop/endpoint', { url: hook.url, description: 'Orders' });
  for (const name of ['Stale', 'Gone']) {
    const { id } = await site.call('POST', '/schedule', { name, cron: '0 9 * * *', jql: 'project = DEMO' });
    if (name === 'Gone') await site.call('DELETE', `/schedule/${id}`);
  }
  await site.call('POST', '/api-key', { name: 'Reports' });
  await site.call('POST', '/transform', { name: 'flat', expression: 'data' });
  await site.call('PATCH', '/settings', { retentionDays: 9 });
  await addSource(site);
  const { rows } = await site.admin('listAudit');
  expect(rows.flatMap(({ keyName, subject }) => (keyName ? subject : [])).sort()).toEqual([
    ...['', ...Array(4).fill('Billing'), 'Reports', 'Shop', 'Stale'],
    ...['a deleted schedule', 'a deleted schedule', 'flat', 'monitor', 'monitor', 'monitor: Rule', 'shop: Orders'],
  ]);
});

test('a draft is kept for its author alone, in secret storage, for a day', async () => {
  const site = await startAdminSite();
  const [form, values] = ['{"url":""}', '{"url":"https://example.com/T0PSECRET"}'];
  const writes = [];
  site.observe(({ kind, path, body }) => String(body).includes('T0PSECRET') && writes.push(`${kind} ${path}`));
  await site.admin('keepDraft', { form, values });
  expect(writes).toEqual([expect.stringMatching(/^kvs .*secret/)]);
  expect(await site.admin('getDraft', { form })).toBe(values);
  await site.sandbox.jira.users.set('other-admin', { accountId: 'other-admin', displayName: 'Other', isAdmin: true });
  expect(await site.ask('getDraft', { form }, 'other-admin')).toEqual({ ok: true, value: null });
  expect(await site.admin('getDraft', { form: '{}' })).toBeNull();
  expect((await site.ask('keepDraft', { form, values: '€'.repeat(50_000) })).error.kind).toBe('invalid');
  site.sandbox.scheduler.runsOf = () => 0;
  await site.run(DAY + MINUTE);
  expect(await site.admin('getDraft', { form })).toBeNull();
});

test('the record forgets a closed account, and is purged with the log', async () => {
  const site = await startAdminSite();
  await site.admin('changeSettings', { retentionDays: 2 });
  site.sandbox.atlassian.accountChanges.set(ADMIN, 'closed');
  await site.run(DAY + 2 * 60 * MINUTE);
  expect((await site.admin('listAudit')).rows).toMatchObject([{ accountId: null }, { accountId: null }]);
  await site.sql(`UPDATE audit SET at = at - ${1000 * DAY} WHERE action = 'Created an API key'`);
  await site.sql(`UPDATE audit SET at = at + ${1000 * DAY} WHERE action = 'Changed the settings'`);
  await site.run(DAY);
  expect((await site.admin('listAudit')).rows).toMatchObject([{ action: 'Changed the settings' }]);
});
