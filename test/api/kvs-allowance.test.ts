// Requests share KVS's allowance with the deliveries, which read their secrets there.
import { expect, test } from 'vitest';
import { apiClient } from '../../sandbox/http/api-client';
import { addSource } from '../features/inbound/support';
import { MINUTE, range, startSite } from '../support/site';

const start = () => startSite({ startAt: Math.floor(Date.now() / 60_000) * 60_000 + 1000 });
const countedOn = async (site) => (await site.sql("SELECT requests FROM api_usage WHERE key_id = 'site'"))[0].requests;
const leave = (site, left) =>
  site.database.query(`UPDATE api_usage SET requests = ${3500 - left} WHERE key_id = 'site'`);

async function portalOn(site) {
  const { id } = await site.endpoint();
  const { token } = await site.call('POST', '/auth/app-portal-access/jira', { endpointId: id, sessionId: 'one' });
  return () => apiClient(site.apiUrl, token)('GET', `/app/jira/endpoint/${id}`);
}

/** The statuses of some requests, and the KVS reads that they took. */
async function tally(site, count, request) {
  const [before, statuses] = [site.meters.kvsReads, []];
  for (const number of range(count)) {
    statuses.push((await request()).status);
    if (number % 100 === 0) await site.run(1);
  }
  return { statuses, reads: site.meters.kvsReads - before };
}

test('a request counts for the reads or the writes that it takes, whichever are more', async () => {
  const site = await start();
  const [portal, source, hook] = [await portalOn(site), await addSource(site), await site.endpoint()];
  const withIdempotencyKey = (path, body) =>
    fetch(`${site.apiUrl}/api/v1${path}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${site.apiKey}`, 'idempotency-key': 'once' },
      body: JSON.stringify(body),
    });
  const largeEndpoint = { url: hook.url, options: { transform: `"${'x'.repeat(9000)}"` } };
  const requests = {
    plain: () => site.api('GET', '/health'),
    portal,
    inbound: source.send,
    refusedInbound: () => source.post('{}'),
    secret: () => site.api('GET', `${hook.path}/secret`),
    link: () => site.api('POST', '/auth/app-portal-access/jira', { endpointId: hook.id }),
    largeAnswer: () => withIdempotencyKey('/app/jira/endpoint', largeEndpoint),
  };
  await site.run(1);
  const counts = {};
  for (const [name, request] of Object.entries(requests)) {
    const before = await countedOn(site);
    await request();
    counts[name] = (await countedOn(site)) - before;
  }
  expect(counts).toEqual({ plain: 1, portal: 4, inbound: 2, refusedInbound: 4, secret: 2, link: 3, largeAnswer: 4 });
});

test('portal links stop at the reads that are left, and then cost none until the next minute', async () => {
  const site = await start();
  const portal = await portalOn(site);
  await site.run(1);
  await leave(site, 10);
  expect(await tally(site, 6, portal)).toEqual({ statuses: [200, 200, 429, 429, 429, 429], reads: 12 });
  await site.run(MINUTE);
  expect((await portal()).status).toBe(200);
});

test('a source that is over its rate costs no more reads, and holds up no other', async () => {
  const site = await start();
  const busy = await addSource(site, null, { identifier: 'busy', requestsPerMinute: 1 });
  const quiet = await addSource(site, null, { identifier: 'quiet' });
  await tally(site, 2, busy.send);
  await site.run(5);
  expect(await tally(site, 3, busy.send)).toEqual({ statuses: [429, 429, 429], reads: 0 });
  expect((await quiet.send()).status).toBe(200);
});

test('a revoked link that keeps calling stops costing reads', async () => {
  const site = await start();
  const portal = await portalOn(site);
  await site.call('POST', '/auth/app/jira/expire-all');
  await site.run(1);
  expect(new Set((await tally(site, 300, portal)).statuses)).toEqual(new Set([401]));
  expect(await tally(site, 2, portal)).toEqual({ statuses: [429, 429], reads: 0 });
  expect((await site.api('GET', '/health')).status).toBe(204);
});
