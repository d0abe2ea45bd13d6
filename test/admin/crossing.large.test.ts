import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { secretsIn } from '../endpoints/edits';
import { addSource, COMMENT } from '../features/inbound/support';
import { range } from '../support/site';
import { numbers, startAdminSite, viaTrigger } from './support';

const URL = 'https://example.com/hook';
const SCHEDULE = { name: 'Daily', cron: '0 9 * * *', jql: 'project = DEMO' };
const RULE = { name: 'Rule', projects: ['DEMO'], ...COMMENT };

async function slowSite() {
  const site = await startAdminSite();
  site.sandbox.runtime.latencyMs = { kvs: 20, sql: 20, jira: 50 };
  const statuses = async (requests) =>
    (await Promise.all(requests.map((request) => viaTrigger(site, ...request)))).map(({ status }) => status).sort();
  const listed = async (path) => (await site.call('GET', `${path}?limit=250`)).data;

  /** Makes the second request while the first is about to run a statement with these words. Gives both statuses. */
  async function cross(first, words, second) {
    let meanwhile: Promise<Response> | undefined;
    site.intercept(({ body }) => {
      if (meanwhile || !body.includes(words)) return undefined;
      meanwhile = viaTrigger(site, ...second);
      return { delayBeforeMs: 2000 };
    });
    return [(await viaTrigger(site, ...first)).status, (await meanwhile).status];
  }
  return { site, statuses, listed, cross };
}

test('an entry that is imported twice at once is made once, in every section', async () => {
  const { site, listed } = await slowSite();
  for (const [section, entry, path, count = 1] of [
    ['schedules', SCHEDULE, '/schedule'],
    ['applications', { uid: 'shop', name: 'Shop' }, '/app', 2],
    ['transforms', { name: 'short', expression: 'type' }, '/transform'],
    ['endpoints', { uid: 'hook', url: URL }, '/app/jira/endpoint'],
    ['sources', { identifier: 'monitor' }, '/inbound/source'],
    ['rules', { source: 'monitor', ...RULE }, '/inbound/source/monitor/rule'],
  ]) {
    const answers = await Promise.all(range(2).map(() => site.ask('importEntry', { section, entry })));
    expect.soft(answers, section).toMatchObject([{ ok: true }, { ok: true }]);
    expect.soft(await listed(path), section).toHaveLength(count);
  }
});

test('of two PUTs of a new uid at once, one creates and the other replaces', async () => {
  const { statuses } = await slowSite();
  for (const request of [
    ['PUT', '/app/shop', { name: 'Shop' }],
    ['PUT', '/app/shop/endpoint/hook', { url: URL }],
  ])
    expect.soft(await statuses([request, request])).toEqual([200, 201]);
});

test('fifty creations at once all succeed, and more at once stop exactly at the limit', async () => {
  const { site, statuses, listed } = await slowSite();
  const source = await addSource(site, null);
  for (const [path, room, bodyOf] of [
    [`${source.path}/rule`, 50, () => RULE],
    ['/schedule', 100, () => SCHEDULE],
    ['/inbound/source', 99, (number) => ({ identifier: `s${number}` })],
  ]) {
    const create = (count, from) => statuses(range(count, from).map((number) => ['POST', path, bodyOf(number)]));
    expect.soft(await create(50, 1), path).toEqual(Array(50).fill(201));
    if (room === 50) for (const { id } of (await listed(path)).slice(-5)) await site.call('DELETE', `${path}/${id}`);
    const left = room === 50 ? 5 : room - 50;
    expect.soft(await create(left + 10, 51), path).toEqual([...Array(left).fill(201), ...Array(10).fill(409)]);
  }
});

test.each([
  ['transforms', '/transform', 200, (n) => ({ name: `t${n}`, expression: 'type' })],
  ['endpoints', '/app/jira/endpoint', 1100, () => ({ url: URL })],
  ['applications', '/app', 10_000, () => ({ name: 'Shop' })],
  ['event_types', '/event-type', 2000, (n) => ({ name: `order.n${n}`, description: '' })],
])('the last place among the %s goes to one of several', async (table, path, most, bodyOf) => {
  const { site, statuses } = await slowSite();
  await site.call('POST', path, bodyOf(0));
  const [{ total }] = await site.sql(`SELECT COUNT(*) total FROM ${table}`);
  const columns = Object.keys((await site.sql(`SELECT * FROM ${table} LIMIT 1`))[0]);
  const copied = columns.map((name) => (/^(id|uid|name)$/.test(name) ? "CONCAT('copy', n)" : `\`${name}\``));
  await site.sql(`INSERT INTO ${table} (\`${columns.join('`, `')}\`) SELECT ${copied}
    FROM (SELECT * FROM ${table} LIMIT 1) one, ${numbers(most - 1 - Number(total))}`);
  expect(await statuses(range(3).map((n) => ['POST', path, bodyOf(n)]))).toEqual([201, 409, 409]);
});

test('checks of a period that start at once keep to their limit', async () => {
  const { site, statuses } = await slowSite();
  site.intercept(({ path, kind }) => (kind === 'jira' && path.includes('search') ? { fail: 'before' } : undefined));
  await site.run(3600);
  const started = await statuses(range(13).map(() => ['POST', '/catch-up', { since: new Date(0) }]));
  await site.run(60);
  expect(started.filter((status) => status === 409)).toHaveLength(3);
});

test('a transform is not deleted from under an endpoint that is starting to use it', async () => {
  const { site, cross } = await slowSite();
  const hook = await site.endpoint();
  for (const name of ['a', 'b', 'c']) await site.call('POST', '/transform', { name, expression: 'type' });
  const using = (namedTransform) => ({ url: URL, options: { namedTransform } });
  const create = ['POST', '/app/jira/endpoint', using('a')];
  expect.soft(await cross(create, 'insert into `endpoints`', ['DELETE', '/transform/a'])).toEqual([201, 409]);
  const [useB, useC] = ['b', 'c'].map((name) => ['PATCH', hook.path, using(name)]);
  expect.soft(await cross(useB, 'update `endpoints`', ['DELETE', '/transform/b'])).toEqual([200, 409]);
  expect.soft(await cross(['DELETE', '/transform/c'], 'delete from `transforms`', useC)).toEqual([204, 422]);
});

test('an endpoint that is created as its application is deleted goes with it', async () => {
  const { site, cross } = await slowSite();
  await site.call('POST', '/app', { uid: 'shop', name: 'Shop' });
  await cross(['POST', '/app/shop/endpoint', { url: URL }], 'insert into `endpoints`', ['DELETE', '/app/shop']);
  expect(await site.sql('SELECT status FROM endpoints')).toEqual([{ status: 'deleted' }]);
  expect(secretsIn(site)).toBe('');
});

test('a rule that is deleted stays deleted, and is nobody’s default', async () => {
  const { site, listed, cross } = await slowSite();
  const { path, addRule } = await addSource(site, null);
  const [replaced, chosen] = [await addRule(RULE), await addRule(RULE)];
  const put = ['PUT', `${path}/rule/${replaced.id}`, { ...RULE, name: 'Renamed' }];
  expect.soft(await cross(put, 'Renamed', ['DELETE', put[1]])).toEqual([404, 204]);
  await cross(['PATCH', path, { defaultRuleId: chosen.id }], chosen.id, ['DELETE', `${path}/rule/${chosen.id}`]);
  expect.soft(await listed(`${path}/rule`)).toEqual([]);
  expect.soft((await site.call('GET', path)).defaultRuleId).toBeNull();

  await cross(['POST', `${path}/rule`, RULE], 'insert into `inbound_rules`', ['DELETE', path]);
  expect(await site.sql('SELECT id FROM inbound_rules')).toEqual([]);
});

test('a PUT that does not name `internal` keeps what another has just made it', async () => {
  const { site, cross } = await slowSite();
  const { path, addRule } = await addSource(site, null);
  const rule = `${path}/rule/${(await addRule(RULE)).id}`;
  await cross(['PUT', rule, { ...RULE, name: 'Renamed' }], 'Renamed', ['PUT', rule, { ...RULE, internal: true }]);
  expect(await site.call('GET', rule)).toMatchObject({ name: 'Renamed', internal: true });
});

test('a source lists each reason for which requests were refused at the same moment', async () => {
  const { site, listed } = await slowSite();
  const source = await addSource(site);
  site.intercept(({ path, body }) =>
    path.endsWith('/set') && body.includes(':refused:') ? { delayBeforeMs: 500 } : undefined,
  );
  let other: Promise<unknown> | undefined;
  site.observe(({ path, body }) => {
    if (path.endsWith('/set') && body.includes(':refused:')) other ??= signedPost(site, source, '{');
  });
  await signedPost(site, source, '{}');
  await other;
  expect(await listed(`${source.path}/refusal`)).toHaveLength(2);
});

test('when two endpoints ask for deletions at once, the index is filled', async () => {
  const { site, statuses } = await slowSite();
  await statuses(range(2).map(() => ['POST', '/app/jira/endpoint', { url: URL, options: { cascadeDeletes: true } }]));
  expect(await site.sql("SELECT id FROM jobs WHERE id = 'cascade.index'")).toHaveLength(1);
});

function signedPost({ sandbox, now }, { secret }, body) {
  const headers = {
    'webhook-id': 'request-1',
    'webhook-timestamp': String(Math.floor(now() / 1000)),
    'webhook-signature': new Webhook(secret).sign('request-1', new Date(now()), body),
  };
  const url = 'http://127.0.0.1/public/api/webhooks/actions/monitor';
  return sandbox.webTrigger(new Request(url, { method: 'POST', headers, body }));
}
