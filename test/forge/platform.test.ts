// The app against what Forge's proxy, consent, queue and allowances do.
import { expect, test } from 'vitest';
import { sandboxUrl } from '../../sandbox/forge/network';
import { listen } from '../../sandbox/http/listen';
import { ADMIN, DEVELOPER } from '../../sandbox/jira/people';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { MINUTE, range, startSite } from '../support/site';

const ONCE = { eventTypes: ['issue.created'], options: { retrySeconds: [] } };
const asAdmin = (site, accountId = ADMIN) =>
  site.sandbox.invoke({ module: 'jira:adminPage', functionKey: 'listEventTypes', payload: {}, accountId });

test("an answer that the proxy made up is logged as the fault it stands for, and a receiver's own as its own", async () => {
  const site = await startSite();
  const closed = await listen(0);
  await closed.close();
  const hooks = [
    await site.endpoint({ ...ONCE, url: 'https://mistyped.sandbox.test/hook' }),
    await site.endpoint({ ...ONCE, url: sandboxUrl(closed.port) }),
    await site.endpoint({ ...ONCE, answer: (_request, response) => void response.destroy() }),
    await site.endpoint({ ...ONCE, answer: { status: 503, body: 'Back at ten. é' } }),
    await site.endpoint({
      ...ONCE,
      answer: { status: 200, headers: { 'content-length': 2e6 }, body: Buffer.alloc(2e6) },
    }),
  ];
  await site.emit(issueCreated(1, site.now(), { summary: 'é 日本' }));
  await site.run(MINUTE);
  expect((await Promise.all(hooks.map((hook) => hook.attempts()))).flat()).toMatchObject([
    { responseStatusCode: 0, cause: 'The host name did not resolve (ERR_DNS_FAIL).' },
    { responseStatusCode: 0, cause: 'The receiver refused the connection (ERR_CONNECT_FAIL).' },
    { responseStatusCode: 0, cause: expect.stringContaining('closed the connection without answering') },
    { responseStatusCode: 503, response: 'Back at ten. é', cause: 'The receiver answered 503.' },
    { responseStatusCode: 200, response: '[Not read: the body has 2000000 bytes.]' },
  ]);
  expect(hooks[3].bodies()[0].data.issue.fields.summary).toBe('é 日本');
});

test('a person who has not consented is asked by Forge, and is then answered', async () => {
  const site = await startSite();
  const { consenting } = site.sandbox.runtime.callers;
  consenting.clear();
  expect(await asAdmin(site)).toMatchObject({ ok: true });
  expect(await asAdmin(site, DEVELOPER)).toMatchObject({ error: { kind: 'forbidden' } });
  expect([[...consenting], site.logs]).toEqual([[ADMIN, DEVELOPER], []]);
});

test('a push that fails is logged with its reason, unless the quota is spent', async () => {
  const site = await startSite();
  for (const [number, status] of [429, 403].entries()) {
    expect(site.logs).toEqual([]);
    const stop = site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before', status } : undefined));
    await site.emit(issueCreated(number, site.now()));
    stop();
  }
  expect(site.logs[0]).toMatch(/pushing to the queue: 403/);
});

test('web triggers and resolvers share one allowance, of which a person has a part', async () => {
  const site = await startSite();
  const { callers } = site.sandbox.runtime;
  await site.run(MINUTE);
  const admittedOf = async (count, accountId) => {
    let admitted = 0;
    for (let left = count; left > 0; left -= 300) {
      admitted += range(Math.min(left, 300)).filter(() => callers.admit(accountId)).length;
      await site.run(1);
    }
    return admitted;
  };
  expect([await admittedOf(1201, DEVELOPER), await admittedOf(5799)]).toEqual([1200, 5799]);
  await site.call('GET', '/health');
  await expect(asAdmin(site)).rejects.toMatchObject({ status: 429 });
  expect((await site.api('GET', '/health')).status).toBe(429);
  await site.run(MINUTE);
  expect(await asAdmin(site)).toMatchObject({ ok: true });
});

test('web triggers and resolvers get 300 invocations in a second', async () => {
  const site = await startSite();
  await site.run(1);
  expect(range(301).filter(() => site.sandbox.runtime.callers.admit())).toHaveLength(300);
  expect((await site.api('GET', '/health')).status).toBe(429);
  await site.run(1);
  expect((await site.api('GET', '/health')).status).toBe(204);
});

test("all keys together are told to wait before they have spent the admin page's allowance", async () => {
  const site = await startSite({ startAt: Math.floor(Date.now() / 60_000) * 60_000 + 15_000 });
  const keys = [site.apiKey, await site.sandbox.createApiKey('Second'), await site.sandbox.createApiKey('Third')];
  const ask = (key) => fetch(`${site.apiUrl}/api/v1/health`, { headers: { authorization: `Bearer ${key}` } });
  await ask(keys[0]);
  await site.database.query("UPDATE api_usage SET requests = 3498 WHERE key_id = 'site'");
  expect([(await ask(keys[0])).status, (await ask(keys[1])).status]).toEqual([204, 204]);
  const refused = await ask(keys[2]);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([429, '45']);
  expect(await refused.text()).toContain('together may make 3500');
  expect(await site.sql("SELECT requests FROM api_usage WHERE key_id <> 'site' ORDER BY requests")).toEqual([
    { requests: 1 },
    { requests: 2 },
  ]);
  await site.run(45);
  expect((await ask(keys[2])).status).toBe(204);
});
