import { expect, test } from 'vitest';
import { issueCreated, issueEdited } from '../../../sandbox/jira/sample-events';
import { catalogEntry } from '../../../src/features/event-types';
import { everythingInSql, newApp, order } from '../../api/client';
import { MINUTE, range, startSite } from '../../support/site';

const SECRET = 'whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw';
const secretsInKvs = (site) => site.sandbox.kvs.stored.all().filter(({ key }) => key.startsWith('endpoint:'));

test('PATCH keeps what it leaves out, and PUT clears all but the options', async () => {
  const site = await startSite();
  const fields = { uid: 'a', channels: ['eu'], metadata: { team: 'x' }, throttleRate: 3 };
  const { path, url } = await site.endpoint({ ...fields, options: { timeoutSeconds: 5 } });
  expect(await site.call('PATCH', path, { options: { ordered: true } })).toMatchObject({
    ...fields,
    options: { timeoutSeconds: 5, ordered: true },
  });
  const { uid, channels, metadata, throttleRate, options } = await site.call('PUT', path, { url });
  expect([uid, channels, metadata, throttleRate, options.ordered]).toEqual([null, null, {}, null, true]);
});

test('a uid is unique in its application, and free again once its endpoint is deleted', async () => {
  const site = await startSite();
  const { path, url } = await site.endpoint({ uid: 'a' });
  const create = async () => (await site.api('POST', '/app/jira/endpoint', { url, uid: 'a' })).status;
  await newApp(site, 'shop', { uid: 'a' });
  expect(await create()).toBe(409);
  await site.call('DELETE', path);
  expect([(await site.api('GET', path)).status, (await site.api('PUT', path, { url })).status]).toEqual([404, 404]);
  expect(await create()).toBe(201);
});

test('a pasted secret or URL is trimmed, or refused with the reason', async () => {
  const site = await startSite();
  const { url } = await site.receiver();
  const hook = await site.endpoint({ url: ` ${url}\n`, secret: `  ${SECRET}\r\n` });
  expect([(await site.call('GET', hook.path)).url, await hook.secret()]).toEqual([url, SECRET]);
  for (const [secret, reason] of [
    [`v1,${SECRET}`, 'belongs to a signature'],
    ['whsec_', 'is empty'],
    ['whsec_not base64!', 'followed by base64'],
  ]) {
    const refused = { status: 422, body: { detail: [{ msg: expect.stringContaining(reason) }] } };
    expect(await site.api('POST', '/app/jira/endpoint', { url, secret })).toMatchObject(refused);
    expect(await site.api('POST', `${hook.path}/secret/rotate`, { key: secret })).toMatchObject(refused);
  }
  expect(await hook.secret()).toBe(SECRET);
});

test('sensitive headers are sent but not shown or kept in SQL, and unsafe ones are refused', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ headers: { 'X-Api-Key': 'first-hidden' } });
  const headers = `${hook.path}/headers`;
  await site.call('PATCH', headers, {
    headers: { 'X-Plain': 'shown', 'X-Word': 'second-hidden' },
    sensitive: ['X-Word'],
  });
  expect(await site.call('GET', headers)).toEqual({
    headers: { 'X-Plain': 'shown' },
    sensitive: ['X-Api-Key', 'X-Word'],
  });
  await site.call('POST', `${hook.path}/test`);
  await site.run();
  expect(hook.requests[0].headers).toMatchObject({ 'x-api-key': 'first-hidden', 'x-word': 'second-hidden' });
  expect(await everythingInSql(site)).not.toContain('-hidden');
  for (const bad of [
    { 'webhook-id': 'a' },
    { Host: 'a' },
    { 'X-A': 'a\r\nX-B: b' },
    { 'X A': 'a' },
    { a: '1', A: '2' },
  ])
    expect((await site.api('PUT', headers, { headers: bad })).status).toBe(422);
  await site.call('PUT', headers, { headers: {} });
  expect(await site.call('GET', headers)).toEqual({ headers: {}, sensitive: [] });
});

test('a test ping goes to one endpoint, whatever it subscribes to', async () => {
  const site = await startSite();
  const [hook, other] = [await site.endpoint({ eventTypes: ['sprint.started'] }), await site.endpoint()];
  const { id } = await site.call('POST', `${hook.path}/test`);
  await site.run();
  expect([hook.requests.length, other.requests.length]).toEqual([1, 0]);
  expect(catalogEntry('test.ping').schema.safeParse(hook.bodies()[0]).error).toBeUndefined();
  expect((await site.call('GET', `/app/jira/attempt/msg/${id}`)).data).toMatchObject([{ statusText: 'success' }]);
});

test('a paused endpoint keeps its deliveries until it is resumed, and shows its status and health', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: 500 });
  expect(await site.call('POST', `${hook.path}/pause`)).toMatchObject({
    status: 'paused',
    health: { state: 'healthy' },
  });
  await site.emit(issueCreated(1, site.now()));
  await site.run(MINUTE);
  expect(hook.requests).toEqual([]);
  await site.call('POST', `${hook.path}/resume`);
  await site.run();
  expect(await site.call('GET', hook.path)).toMatchObject({
    status: 'active',
    health: { state: 'failing', failures: 1 },
  });
});

test('coalesced messages share the status of the request that carried them', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await site.emit(range(3).map((edit) => issueEdited(1, site.now() + edit, edit)));
  await site.run(10);
  expect(hook.requests).toHaveLength(1);
  expect(await site.call('GET', `${hook.path}/stats`)).toEqual({
    success: 3,
    pending: 0,
    sending: 0,
    fail: 0,
    canceled: 0,
  });
  expect((await site.call('GET', `${hook.path}/msg?status=0`)).data).toHaveLength(3);
});

test('deleting an application stops its retries and erases the secrets of all its endpoints', async () => {
  const site = await startSite();
  const kept = await site.endpoint();
  const { receiver } = await newApp(site, 'shop', { answer: 500 });
  for (const _ of range(10)) await site.call('POST', '/app/shop/endpoint', { url: receiver.url, channels: ['none'] });
  await site.call('POST', '/app/shop/msg', order(1));
  await site.run();
  await site.call('DELETE', '/app/shop');
  await site.run(MINUTE);
  expect(receiver.requests).toHaveLength(1);
  expect(await site.sql('SELECT state FROM deliveries')).toEqual([{ state: 'canceled' }]);
  expect(secretsInKvs(site).map(({ key }) => key)).toEqual([`endpoint:${kept.id}:signing`]);
  await site.call('POST', '/app', { name: 'Again', uid: 'shop' });
  expect((await site.call('GET', '/app/shop/msg')).data).toEqual([]);
});

test('the built-in application can be renamed, but keeps its uid and cannot be deleted', async () => {
  const site = await startSite();
  expect((await site.api('POST', '/app', { name: 'Mine', uid: 'jira' })).status).toBe(409);
  expect(await site.call('PUT', '/app/app_jira', { name: 'Site' })).toMatchObject({ name: 'Site', uid: 'jira' });
  expect((await site.api('PATCH', '/app/jira', { uid: 'other' })).status).toBe(409);
  expect((await site.api('DELETE', '/app/jira')).status).toBe(409);
});

test('racing get-or-creates give one application', async () => {
  const site = await startSite();
  site.sandbox.runtime.latencyMs = { sql: 20 };
  const answers = await Promise.all(
    range(5).map(() => site.api('POST', '/app?get_if_exists=true', { name: 'A', uid: 'a' })),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 200, 200, 201]);
  expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
});
