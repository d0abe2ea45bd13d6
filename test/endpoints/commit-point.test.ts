import { expect, test } from 'vitest';
import { startAdminSite } from '../admin/support';
import { DAY, MINUTE } from '../support/site';
import { expectSentWith, secretsIn, settingsWith } from './edits';

async function siteWithEndpoint() {
  const site = await startAdminSite();
  const [before, after] = [await site.receiver(), await site.receiver()];
  const { id } = await site.call('POST', '/app/jira/endpoint', settingsWith('old', before));
  const edit = () => site.ask('updateEndpoint', { id, ...settingsWith('new', after) });
  return { site, id, before, after, edit };
}

const isRowUpdate = ({ body }) => body.includes('update `endpoints`');

test('when an edit of the URL and the token fails, the old URL keeps the old token', async () => {
  const { site, id, before, edit } = await siteWithEndpoint();
  const stop = site.intercept((call) => (isRowUpdate(call) ? { fail: 'before' } : undefined));
  expect((await edit()).ok).toBe(false);
  stop();
  await site.admin('testEndpoint', { id });
  await site.run(5);
  expectSentWith(before.requests, 'old');
  await site.run(10 * MINUTE);
  expect(secretsIn(site)).not.toContain('new-');
});

test('a worker that read the endpoint before an edit sends with the new settings, and fails no attempt', async () => {
  const { site, id, before, after, edit } = await siteWithEndpoint();
  let editing: Promise<{ ok: boolean }>;
  const stop = site.intercept(({ path, invocation }) => {
    if (invocation.functionKey === 'admin-resolver' || !path.includes('secret/get')) return undefined;
    editing ??= edit().finally(stop);
    return { delayBeforeMs: 2000 };
  });
  await site.admin('testEndpoint', { id });
  await site.run(MINUTE);
  expect((await editing).ok).toBe(true);
  expect(before.requests).toEqual([]);
  expectSentWith(after.requests, 'new');
  expect((await site.call('GET', `/app/jira/attempt/endpoint/${id}`)).data).toMatchObject([{ status: 0 }]);
});

test('where an edited secret is kept shows in no answer, export or record', async () => {
  const { site, id, edit } = await siteWithEndpoint();
  await edit();
  const [, revision] = secretsIn(site).match(/:auth:(\w+)=/);
  const shown = [
    await site.call('GET', '/app/jira/endpoint'),
    await site.admin('getEndpoint', { id }),
    await site.admin('listEndpoints'),
    await site.admin('exportConfiguration'),
    await site.sql('SELECT * FROM audit'),
  ];
  expect(JSON.stringify(shown)).not.toMatch(new RegExp(`${revision}|revision`, 'i'));
});

test('an OAuth token goes with its client, even one that a worker stores after the edit', async () => {
  const site = await startAdminSite();
  const server = await site.receiver(() => ({ status: 200, body: '{"access_token": "issued", "expires_in": 600}' }));
  const auth = { type: 'oauth2', tokenUrl: server.url, clientId: 'hookline', clientSecret: 'first' };
  const { id } = await site.endpoint({ options: { auth } });
  const send = () => site.admin('testEndpoint', { id }).then(() => site.run(10));
  await send();
  await site.admin('updateEndpoint', { id, options: { auth: { ...auth, clientSecret: undefined } } });
  expect(secretsIn(site)).toContain('issued');
  await site.admin('updateEndpoint', { id, options: { auth: { ...auth, clientSecret: 'second' } } });
  expect(secretsIn(site)).not.toMatch(/issued|first/);

  site.intercept(({ path, body }) => {
    if (!path.includes('secret/set') || !body.includes('issued')) return undefined;
    void site.admin('updateEndpoint', { id, options: { auth: null } });
    return { delayBeforeMs: 2000 };
  });
  await send();
  expect(secretsIn(site)).not.toContain('second');
  const late = site.sandbox.kvs.stored.get(`secret/endpoint:${id}:accessToken`);
  expect(late.expiresAt).toBeLessThanOrEqual(site.now() + DAY * 1000);
});
