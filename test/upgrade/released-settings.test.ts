// What version 0.1.0 stored or exported, and is now warned of.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { readConfiguration } from '../../src/admin-ui/settings/read-configuration';
import { startAdminSite } from '../admin/support';
import { addSource } from '../features/inbound/support';

const batch = { maxEvents: 2, maxSeconds: 1 };

test('an export opens whole, and a second import changes nothing', async () => {
  const site = await startAdminSite();
  const { url, requests } = await site.receiver();
  const items = [
    ...[`${url}/{a.b}`, `${url}/\${x}`, `${url}/{{issue.key}}`].map((given, index) => ({
      section: 'endpoints',
      entry: { uid: `old${index}`, url: given },
    })),
    { section: 'endpoints', entry: { uid: '..', url: `${url}/{issue.key}`, options: { batch } } },
    { section: 'eventTypes', entry: { name: '.', description: '' } },
    { section: 'eventTypes', entry: { name: 'issue.synced', description: 'Ours' } },
  ];
  const planned = await site.admin('previewImport', { items });
  expect.soft(planned[0].notes.join(' ')).toMatch(/\{a\.b\} is not a variable.*sent as it is/);
  expect.soft(planned[5].notes.join(' ')).toContain('Hookline also has a type');
  for (const item of items) expect.soft((await site.ask('importEntry', item)).error).toBeUndefined();
  expect
    .soft((await site.admin('previewImport', { items })).map(({ outcome }) => outcome))
    .toEqual(items.map(() => 'unchanged'));
  await site.emit(issueCreated(1, site.now()));
  await site.run(5);
  expect(requests.map(({ path }) => path).sort()).toEqual([
    '/hook/$%7Bx%7D',
    '/hook/%7B%7Bissue.key%7D%7D',
    '/hook/%7Ba.b%7D',
    '/hook/%7Bissue.key%7D',
  ]);
});

test("the stored release's own export sets up another site", async () => {
  const site = await startAdminSite();
  const items = readConfiguration(JSON.parse(readFileSync('test/fixtures/stored/0.1.0.json', 'utf8')).configuration);
  for (const item of items) await site.admin('importEntry', item);
  const planned = await site.admin('previewImport', { items });
  expect(planned.length).toBeGreaterThan(5);
  expect(planned.filter(({ outcome }) => outcome !== 'unchanged')).toEqual([]);
});

test('a stored endpoint with a batch and a variable in its URL is still sent to', async () => {
  const site = await startAdminSite();
  const hook = await site.endpoint({ options: { batch } });
  await site.sql(`UPDATE endpoints SET settings = REPLACE(settings, '/hook', '/hook/{issue.key}'), version = 2`);
  await site.emit(issueCreated(1, site.now()));
  await site.run(5);
  expect(hook.requests.map(({ path }) => path)).toEqual(['/hook/%7Bissue.key%7D']);
});

async function startWithCurlyQuotes() {
  const site = await startAdminSite();
  const options = { condition: '"c"', transform: '"c"', headers: { a: '"c"' }, query: { a: '"c"' } };
  const hook = await site.endpoint({ options });
  const source = await addSource(site, { operation: 'create_issue', fields: { summary: '"c"' } });
  await site.call('POST', '/transform', { name: 'old', expression: '"c"' });
  for (const table of ['endpoints', 'inbound_rules'])
    await site.sql(String.raw`UPDATE ${table} SET settings = REPLACE(settings, '\\"c\\"', '“c”')`);
  await site.sql("UPDATE transforms SET expression = '“c”'");
  expect((await site.admin('exportConfiguration')).match(/“c”/g)).toHaveLength(6);
  return { site, hook, source };
}

test('an expression that was stored with curly quotes does not stop an edit of something else', async () => {
  const { site, hook, source } = await startWithCurlyQuotes();
  // The page's forms send back all that they were shown.
  const { id, options: shown } = await site.admin('getEndpoint', { id: hook.id });
  const [transform] = await site.admin('listTransforms');
  const [{ name, operation, projects, fields }] = (await site.admin('getSource', { identifier: 'monitor' })).rules;
  const rule = { identifier: 'monitor', id: source.ruleId, name, operation, projects, fields };
  for (const [change, input] of [
    ['updateEndpoint', { id, options: shown, description: 'New' }],
    ['updateTransform', { ...transform, description: 'New' }],
    ['saveRule', { ...rule, enabled: false }],
  ])
    expect.soft((await site.ask(change, input)).error).toBeUndefined();
});

test('a program can send back what the API gave it of an expression with curly quotes', async () => {
  const { site, hook, source } = await startWithCurlyQuotes();
  for (const [method, path, names] of [
    ['PUT', `/app/jira/endpoint/${hook.id}`, ['url', 'options']],
    ['PATCH', '/transform/old', ['expression']],
    ['PUT', `${source.path}/rule/${source.ruleId}`, ['name', 'operation', 'projects', 'fields']],
  ]) {
    const shown = await site.call('GET', path);
    const body = Object.fromEntries(names.map((name) => [name, shown[name]]));
    await expect.soft(site.call(method, path, body)).resolves.toMatchObject(body);
  }
  expect((await site.admin('exportConfiguration')).match(/\\"c\\"/g)).toHaveLength(6);
});
