// Version 0.1.0 took curly quotes and no-break spaces, so they are taken as meant, with a warning.
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { addSource } from '../features/inbound/support';
import { MINUTE } from '../support/site';

const CURLY = expect.stringMatching(/curly quote/);

test("an endpoint's expressions run as meant, and each is warned of", async () => {
  const site = await startAdminSite();
  const { url, requests } = await site.receiver();
  const options = {
    condition: 'data.issue.key = “DEMO-1”',
    transform: '{“key”:\u00a0data.issue.key}',
    headers: { 'x-kind': "‘it's’" },
    query: { kind: 'type\u00a0& "!"' },
  };
  const { warnings } = await site.call('POST', '/app/jira/endpoint', { url, options });
  expect(warnings).toEqual([CURLY, CURLY, CURLY, expect.stringMatching(/no-break.*position 5/)]);
  expect((await site.admin('tryEndpoint', { options })).warnings.map(({ path }) => path[1])).toEqual([
    'transform',
    'condition',
    'headers',
    'query',
  ]);
  await site.emit(issueCreated(1, site.now()), issueCreated(2, site.now()));
  await site.run(MINUTE);
  expect(requests).toMatchObject([
    { body: '{"key":"DEMO-1"}', path: '/hook?kind=issue.created!', headers: { 'x-kind': "it's" } },
  ]);
});

test('a slip in an expression with curly quotes is still found', async () => {
  const site = await startAdminSite();
  const save = (condition) =>
    site.api('POST', '/app/jira/endpoint', { url: 'https://a.example.com', options: { condition } });
  expect((await save('data.issue.feilds.summary = “a b”')).body.warnings).toEqual([
    CURLY,
    expect.stringContaining('Did you mean data.issue.fields.summary'),
  ]);
  expect((await save('type = “a” and (')).status).toBe(422);
});

test('a preview and a shared transform take them, and warn', async () => {
  const site = await startAdminSite();
  const preview = (transform) =>
    site.call('POST', '/app/jira/preview', { options: { transform }, payload: { 'first\u00a0name': 'Ada', id: 7 } });
  expect(await preview('“a b”')).toMatchObject({ body: '"a b"', warnings: [CURLY] });
  expect(await preview('i\u200bd')).toMatchObject({ body: '7', warnings: [expect.stringMatching(/invisible/)] });
  // With a plain space this would not be JSONata at all.
  expect(await preview('first\u00a0name')).toMatchObject({
    body: '"Ada"',
    warnings: [expect.stringMatching(/part of a name/)],
  });
  expect((await preview('id')).warnings).toEqual([]);
  expect((await site.call('POST', '/transform', { name: 'old', expression: '“a”' })).warnings).toEqual([CURLY]);
  expect((await site.call('PATCH', '/transform/old', { expression: '‘b’' })).warnings).toEqual([CURLY]);
  expect((await site.call('POST', '/app/jira/preview', { options: { namedTransform: 'old' } })).body).toBe('"b"');
});

test('an inbound rule and a source take them, and warn', async () => {
  const site = await startAdminSite();
  const { path } = await addSource(site, null);
  const fields = { summary: '“Disk full”', labels: '[“a,b,c”]' };
  const rule = { name: 'Old', eventTypes: ['*'], operation: 'create_issue', projects: ['DEMO'], fields };
  const { warnings } = await site.call('POST', `${path}/rule`, rule);
  expect(warnings).toEqual([expect.stringMatching(/^summary: .*curly/), expect.stringMatching(/^labels: .*curly/)]);
  expect((await site.admin('getSource', { identifier: 'monitor' })).rules[0].warnings).toEqual(warnings);
  const tried = await site.call('POST', `${path}/test`, { eventType: 'alert' });
  expect(tried.fields).toMatchObject({ summary: 'Disk full', labels: ['a,b,c'] });

  const source = { identifier: 'other', sender: 'custom', custom: { eventType: '“alert”' } };
  expect((await site.call('POST', '/inbound/source', source)).warnings).toEqual([CURLY]);
  expect((await site.admin('getSource', { identifier: 'other' })).warnings).toEqual([CURLY]);
});

test('JQL with curly quotes matches as meant, in an endpoint and in a schedule', async () => {
  const site = await startAdminSite();
  const { url, bodies } = await site.receiver();
  const jql = 'key = “DEMO-1”';
  const saved = await site.call('POST', '/app/jira/endpoint', { url, options: { jql } });
  expect(saved.warnings).toEqual([CURLY]);

  await site.emit(issueCreated(1, site.now()), issueCreated(2, site.now()));
  await site.run(MINUTE);
  const schedule = await site.call('POST', '/schedule', { name: 'Old', cron: '0 9 1 1 *', jql, endpointId: saved.id });
  expect(schedule.warnings).toEqual([CURLY]);
  await site.call('POST', `/schedule/${schedule.id}/run`);
  await site.run(MINUTE);
  expect(bodies().map(({ data }) => (data.issues ?? [data.issue]).map(({ key }) => key))).toEqual([
    ['DEMO-1'],
    ['DEMO-1'],
  ]);
});

test("an import's preview says what it straightens", async () => {
  const site = await startAdminSite();
  const items = [
    { section: 'endpoints', entry: { uid: 'old', url: 'https://example.com', options: { headers: { a: '“a”' } } } },
    { section: 'transforms', entry: { name: 'old', expression: '“a”' } },
    { section: 'schedules', entry: { name: 'Old', cron: '0 9 * * *', jql: 'project = “DEMO”' } },
  ];
  expect((await site.admin('previewImport', { items })).map(({ notes }) => notes.at(-1))).toEqual([
    expect.stringMatching(/^options\.headers\.a: .*curly/),
    CURLY,
    CURLY,
  ]);
});
