import { expect, test } from 'vitest';
import { startAdminSite } from '../../admin/support';
import { range } from '../../support/site';

const HEADERS = { 'X-Team': 'ops', 'X-Api-Key': 'k'.repeat(4000) };

async function siteWithEndpoint() {
  const site = await startAdminSite();
  const { id } = await site.endpoint({ description: 'Before', headers: HEADERS });
  return { site, id, stored: () => site.admin('getEndpoint', { id }) };
}

test.each([
  ['many', Object.fromEntries(range(19).map((number) => [`X-${number}`, 'v']))],
  ['long', { 'X-One': 'v'.repeat(3000), 'X-Two': 'v'.repeat(3000) }],
])('an edit whose headers are too %s changes nothing, from the form or from a file', async (_, added) => {
  const { site, id, stored } = await siteWithEndpoint();
  const before = await stored();
  const change = { url: `${before.url}/moved`, headers: { 'X-Team': 'ops', ...added } };
  for (const { error } of [
    await site.ask('updateEndpoint', { id, ...change }),
    await site.ask('importEntry', { section: 'endpoints', entry: { uid: id, ...change } }),
  ])
    expect(error.problems).toMatchObject([{ path: ['headers'] }]);
  expect(await stored()).toEqual(before);
});

test('an edit of settings and headers is saved whole or not at all', async () => {
  const { site, id, stored } = await siteWithEndpoint();
  const before = await stored();
  const change = { id, description: 'After', headers: { 'X-Team': 'web' } };
  const mend = site.intercept(({ kind, body }) =>
    kind === 'sql' && /update `endpoints`.*web/is.test(body) ? { fail: 'before' } : undefined,
  );
  expect((await site.ask('updateEndpoint', change)).error.kind).toBe('fault');
  expect(await stored()).toEqual(before);
  mend();
  await site.admin('updateEndpoint', change);
  expect(await stored()).toMatchObject({
    description: 'After',
    headers: { 'X-Team': 'web' },
    sensitiveHeaders: ['X-Api-Key'],
  });
});

test('a second try creates the endpoint when the first did not', async () => {
  const { site, stored } = await siteWithEndpoint();
  await site.admin('createEndpoint', { url: `${(await stored()).url}/other`, followsFault: true });
  expect(await site.admin('listEndpoints')).toHaveLength(2);
});

test("a new endpoint gets its application's throttleRate, however it is made, unless it has its own", async () => {
  const site = await startAdminSite();
  await site.call('POST', '/app', { name: 'Shop', uid: 'shop', throttleRate: 5 });
  const { url } = await site.receiver();
  const onPage = (uid, throttleRate) => site.admin('createEndpoint', { appId: 'shop', url, uid, throttleRate });
  const fromFile = (uid, throttleRate) =>
    site.admin('importEntry', { section: 'endpoints', entry: { application: 'shop', url, uid, throttleRate } });
  await onPage('empty', null);
  await onPage('own', 2);
  await onPage('unlimited', 0);
  await fromFile('unstated');
  await fromFile('exported', null);
  const { data } = await site.call('GET', '/app/shop/endpoint');
  expect(Object.fromEntries(data.map(({ uid, throttleRate }) => [uid, throttleRate]))).toEqual({
    ...{ empty: 5, own: 2, unlimited: null },
    ...{ unstated: 5, exported: null },
  });
});
