import { Webhook } from 'svix';
import { expect, test } from 'vitest';
import { APP_USER, DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { newSecret } from '../../../src/endpoints/signing-secret';
import { expectToFitCatalog } from '../../support/catalog';
import { HOUR, range, startSite } from '../../support/site';
import { actionsOf, addSource, CREATE, issuesOf } from './support';

test('a signed request creates an issue, once, and the callback verifies', async () => {
  const site = await startSite();
  const callback = await site.endpoint({ eventTypes: ['action.*'] });
  const source = await addSource(site);
  const send = () => source.send({ title: 'Disk full' }, { externalId: 'alert-7', userId: SUPPORT });

  const answers = await Promise.all([send(), send(), send()]);
  await site.run(2);
  answers.push(await send());
  await site.run(2);

  const { actionId } = answers[0].body;
  expect(answers).toMatchObject(range(4).map(() => ({ status: 200, body: { success: true, actionId } })));
  expect(answers.filter(({ body }) => !body.alreadyExists)).toHaveLength(1);
  expect(issuesOf(site)).toMatchObject([
    { key: 'DEMO-1', fields: { summary: 'Disk full', creator: { accountId: APP_USER } } },
  ]);
  expect(issuesOf(site)[0].fields.description.content[0].content).toContainEqual({
    type: 'mention',
    attrs: { id: SUPPORT },
  });
  expect(callback.requests).toHaveLength(1);
  const [{ body, headers, json }] = callback.requests;
  new Webhook(await callback.secret()).verify(body, headers);
  expect(json).toMatchObject({
    type: 'action.completed',
    data: { actionId, externalId: 'alert-7', userId: SUPPORT, issue: { key: 'DEMO-1' } },
  });
  expectToFitCatalog(json);
});

test("a stranger's request is refused and costs no SQL", async () => {
  const site = await startSite();
  const source = await addSource(site);
  const statements = site.meters.sqlStatements;
  const signedWith = async (signing) => (await source.send(undefined, {}, signing)).status;

  expect(await signedWith({ secret: newSecret() })).toBe(401);
  expect(await signedWith({ at: site.now() - 302_000 })).toBe(401);
  expect(await signedWith({ at: site.now() + 302_000 })).toBe(401);
  expect(await signedWith({ headers: { 'webhook-id': 'another' } })).toBe(401);
  expect(await signedWith({ headers: { 'webhook-timestamp': 'now' } })).toBe(401);
  expect(await signedWith({ headers: { 'webhook-signature': 'v1,' } })).toBe(401);
  expect((await fetch(source.url, { method: 'POST', body: '{}' })).status).toBe(401);
  for (const unknown of ['-2', '%2F%40', 'x'.repeat(600)])
    expect((await fetch(source.url + unknown, { method: 'POST', body: '{}' })).status).toBe(404);
  expect((await source.send({ title: 'x'.repeat(200_000) })).status).toBe(413);
  expect(site.meters.sqlStatements).toBe(statements);

  expect(await signedWith({ prefix: 'svix', at: site.now() - 298_000 })).toBe(200);
  await site.call('PATCH', source.path, { enabled: false });
  expect(await signedWith({})).toBe(403);
});

test('an old secret works until its grace period ends, and no secret is shown again or kept in SQL', async () => {
  const site = await startSite();
  const source = await addSource(site);
  const rotate = async (body) => (await site.call('POST', `${source.path}/secret/rotate`, body)).secret;
  const statusWith = async (secret) => (await source.send(undefined, {}, { secret })).status;

  const second = await rotate({ gracePeriodSeconds: 60 });
  expect([await statusWith(source.secret), await statusWith(second)]).toEqual([200, 200]);
  await site.run(61);
  expect([await statusWith(source.secret), await statusWith(second)]).toEqual([401, 200]);
  const third = await rotate({ gracePeriodSeconds: 0 });
  expect([await statusWith(second), await statusWith(third)]).toEqual([401, 200]);

  const shown = [
    await site.call('GET', source.path),
    await site.call('GET', '/inbound/source'),
    await site.sql('SELECT * FROM audit'),
  ];
  expect(JSON.stringify(shown)).not.toContain('whsec_');
});

test('a body that is not a request is refused with the cause; a BOM and a numeric id are read', async () => {
  const site = await startSite();
  const source = await addSource(site);
  const refusal = async (pending) => {
    const { status, body } = await pending;
    return `${status} ${body.detail[0].loc.join('.')} ${body.detail[0].msg}`;
  };

  expect(await refusal(source.post('{"eventType":'))).toMatch(/^422 .*not JSON/);
  expect(await refusal(source.post('['.repeat(50_000)))).toMatch(/^422 .*64 levels/);
  expect(await refusal(source.send([]))).toMatch(/^422 body.data/);
  for (const externalId of [undefined, '', 'a\0b', '\ud800', 'x'.repeat(256), 2 ** 60])
    expect(await refusal(source.send({}, { externalId }))).toMatch(/^422 body.externalId/);
  expect(await actionsOf(site)).toEqual([]);

  expect((await source.post('\uFEFF{"eventType":"a","externalId":7,"data":{"title":"é"}}')).status).toBe(200);
  expect((await source.send({}, { externalId: '7' })).body.alreadyExists).toBe(true);
});

test('the requester is the active user in the payload, else the default, else the request is refused', async () => {
  const site = await startSite();
  const source = await addSource(site);
  site.sandbox.jira.users.get(SUPPORT).isInactive = true;

  for (const userId of [undefined, 'nobody', SUPPORT, '../myself'])
    expect((await source.act(undefined, { userId })).userId).toBe(DEVELOPER);
  expect((await site.api('PATCH', source.path, { defaultUserId: SUPPORT })).status).toBe(422);
  await site.call('PATCH', source.path, { defaultUserId: null });
  for (const userId of [undefined, 'nobody']) expect((await source.send(undefined, { userId })).status).toBe(422);
  expect((await source.send(undefined, { userId: DEVELOPER })).status).toBe(200);
});

test('a rule is picked by id, then by event type, then by default, and only within its source', async () => {
  const site = await startSite();
  const source = await addSource(site);
  const other = await addSource(site, CREATE, { identifier: 'other' });
  const off = await source.addRule({ ...CREATE, eventTypes: ['build.failed'], enabled: false });
  const builds = await source.addRule({ ...CREATE, eventTypes: ['build.*'] });
  const later = await source.addRule({ ...CREATE, eventTypes: ['build.failed'] });
  const ruleOf = async (fields) => (await source.act(undefined, fields)).actionRuleId;

  expect(await ruleOf({ eventType: 'build.failed' })).toBe(builds.id);
  expect(await ruleOf({ eventType: 'build.failed', actionRuleId: later.id })).toBe(later.id);
  expect(await ruleOf({ eventType: 'anything' })).toBe(source.ruleId);
  expect((await source.send(undefined, { actionRuleId: off.id })).body.skipped).toBe(true);
  expect((await source.send(undefined, { actionRuleId: other.ruleId })).status).toBe(422);
  expect((await site.api('PATCH', source.path, { defaultRuleId: other.ruleId })).status).toBe(422);
  expect((await site.api('DELETE', `${source.path}/rule/${other.ruleId}`)).status).toBe(404);
  expect((await other.send()).body.alreadyExists).toBeUndefined();
});

test('a request that no rule applies to is skipped, and can be sent again once one does', async () => {
  const site = await startSite();
  const source = await addSource(site);
  await site.call('DELETE', `${source.path}/rule/${source.ruleId}`);
  expect((await site.call('GET', source.path)).defaultRuleId).toBeNull();

  expect(await source.send(undefined, { externalId: 'a' })).toMatchObject({
    status: 200,
    body: { success: true, skipped: true },
  });
  await source.addRule({ ...CREATE, eventTypes: ['alert.fired'] });
  await source.act(undefined, { externalId: 'a' });
  expect((await actionsOf(site)).map(({ status }) => status).sort()).toEqual(['completed', 'skipped']);
});

test('a source over its rate gets 429 with the time to wait, even from requests that come together', async () => {
  const site = await startSite();
  const source = await addSource(site, null);
  expect((await site.call('GET', source.path)).requestsPerMinute).toBe(100);
  await site.call('PATCH', source.path, { requestsPerMinute: 3 });
  await site.run(61 - ((site.now() / 1000) % 60));

  const answers = await Promise.all(range(5).map(() => source.send()));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 200, 429, 429]);
  await site.run(Number(answers.find(({ status }) => status === 429).headers.get('retry-after')));
  expect((await source.send()).status).toBe(200);
});

test('bad sources and rules are refused by field', async () => {
  const site = await startSite();
  const source = await addSource(site);
  const fieldAtFault = async (rule) => {
    const { body } = await site.api('POST', `${source.path}/rule`, {
      name: 'Rule',
      projects: ['DEMO'],
      ...CREATE,
      ...rule,
    });
    return body.detail.map(({ loc }) => loc.slice(1).join('.')).join();
  };

  expect(await fieldAtFault({ fields: {} })).toBe('fields.summary');
  expect(await fieldAtFault({ fields: { summary: 'data.(' } })).toBe('fields.summary');
  expect(await fieldAtFault({ fields: { summary: 'a', reporter: 'a' } })).toBe('fields.reporter');
  expect(await fieldAtFault({ projects: [] })).toBe('projects');
  expect(await fieldAtFault({ projects: ['A" OR 1'] })).toBe('projects.0');
  expect(await fieldAtFault({ projects: ['DEMO', 'OPS'] })).toBe('fields.project');
  expect((await site.api('POST', '/inbound/source', { identifier: 'a/b' })).status).toBe(422);
  expect((await site.api('POST', '/inbound/source', { identifier: 'monitor' })).status).toBe(409);
  expect((await source.send()).status).toBe(200);
});

test('a new source with the identifier of a deleted one inherits nothing', async () => {
  const site = await startSite();
  const old = await addSource(site);
  await old.act(undefined, { externalId: 'a' });
  await site.call('DELETE', old.path);
  expect((await old.send()).status).toBe(404);
  expect(site.sandbox.kvs.stored.all().filter(({ key }) => key.startsWith('inbound'))).toEqual([]);

  const fresh = await addSource(site);
  expect((await old.send()).status).toBe(401);
  expect((await site.call('GET', `${fresh.path}/rule`)).data).toHaveLength(1);
  await fresh.act(undefined, { externalId: 'a' });
  await site.run(HOUR);
  expect(issuesOf(site)).toHaveLength(2);
});
