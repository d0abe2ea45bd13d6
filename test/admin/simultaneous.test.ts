import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { addSource } from '../features/inbound/support';
import { MINUTE, range } from '../support/site';
import { startAdminSite, viaTrigger } from './support';

test('of changes that are made at the same moment, none undoes another', async () => {
  const site = await startAdminSite();
  const [hook, other, source] = [await site.endpoint(), await site.endpoint(), await addSource(site)];
  await site.call('POST', '/event-type', { name: 'order.paid', description: '' });
  site.sandbox.runtime.latencyMs = { kvs: 20, sql: 20 };
  const together = (name, ...inputs) => Promise.all(inputs.map((input) => site.admin(name, input)));
  const [id, identifier] = [hook.id, 'monitor'];

  const secrets = await together('rotateSecret', { id }, { id }, { id });
  await together('updateEndpoint', { id, headers: { 'X-Key-A': 'a' } }, { id, headers: { 'X-Key-B': 'b' } });
  await site.admin('testEndpoint', { id });
  await site.run(5);
  const [{ body, headers }] = hook.requests;
  for (const secret of secrets) {
    const signature = new Webhook(secret).sign(
      headers['webhook-id'],
      new Date(headers['webhook-timestamp'] * 1000),
      body,
    );
    expect.soft(headers['webhook-signature']).toContain(signature);
  }
  expect.soft(headers).toMatchObject({ 'x-key-a': 'a', 'x-key-b': 'b' });

  for (const secret of await together('rotateSourceSecret', { identifier }, { identifier }))
    expect.soft((await source.send(undefined, {}, { secret })).status).toBe(200);
  await together('updateSource', { identifier, enabled: false }, { identifier, name: 'New' });
  expect.soft(await site.call('GET', source.path)).toMatchObject({ enabled: false, name: 'New' });
  await Promise.all([site.ask('deleteSource', { identifier }), site.ask('updateSource', { identifier, name: 'Late' })]);
  expect.soft((await site.api('GET', source.path)).status).toBe(404);

  await together('changeSettings', { retentionDays: 45 }, { sqlPlans: true });
  expect.soft(await site.admin('getSettings')).toMatchObject({ retentionDays: 45, sqlPlans: true });

  const made = await together('createEndpoint', { url: hook.url }, { url: other.url });
  const stored = (key) => site.sandbox.kvs.stored.get(`value/${key}`).value;
  expect.soft(Object.keys(stored('endpoint-makers')).sort()).toEqual(made.map((each) => each.id).sort());

  const changes = [{ description: 'Paid.' }, { deprecated: true }];
  await Promise.all(changes.map((change) => viaTrigger(site, 'PATCH', '/event-type/order.paid', change)));
  expect.soft(await site.call('GET', '/event-type/order.paid')).toMatchObject(Object.assign({}, ...changes));

  await site.sandbox.lose(range(4).map((number) => issueCreated(number, site.now() - 86_400_000)));
  await site.run(10 * MINUTE);
  const startedAt = site.now();
  site.sandbox.runtime.latencyMs = { kvs: 20, jira: 100 };
  await Promise.all([hook, other].map(({ path }) => viaTrigger(site, 'POST', `${path}/sync`, { projects: ['DEMO'] })));
  await site.run(5);
  // A search and its four issues cost five points, which take a second to earn back.
  expect.soft(stored('jira-allowance').sync - startedAt).toBeGreaterThan(2000);
});

test('a change that was cut off holds up the next for less than a minute, and says so', async () => {
  const site = await startAdminSite();
  const hook = await site.endpoint();
  const stop = site.intercept(({ path }) => (path.endsWith('secret/set') ? { kill: 'before' } : undefined));
  expect((await site.api('POST', `${hook.path}/secret/rotate`, {})).status).toBe(500);
  stop();
  expect(await site.api('POST', `${hook.path}/secret/rotate`, {})).toMatchObject({
    status: 409,
    body: { detail: expect.stringContaining('Try again in a minute') },
  });
  await site.run(MINUTE);
  expect((await site.call('POST', `${hook.path}/secret/rotate`, {})).key).toBe(await hook.secret());
});
