import { expect, test } from 'vitest';
import { HOUR, MINUTE, startSite } from '../../support/site';
import { EVER } from '../replay/support';
import { countOf, logOf, seedLog, seedMessages, withoutSweeps } from './support';

const MOST_WRITTEN_BYTES = 12 * 1024 * 1024;
const LARGE = "CONCAT('{\"text\":\"', REPEAT('x', 399000), '\"}')";

function expectNothingRefused({ meters }) {
  expect(meters.sqlTooMuch).toBe(0);
  expect(meters.sqlLargestWriteBytes).toBeLessThan(MOST_WRITTEN_BYTES);
}

/** A paused endpoint with 24 deliveries, each with a body of 400 KB. */
async function siteWithLargeBodies(state) {
  const site = withoutSweeps(await startSite());
  const hook = await site.endpoint();
  await site.sql("UPDATE endpoints SET status = 'paused'");
  await seedLog(site, hook, 24, `'${state}'`);
  await site.sql(`UPDATE deliveries SET bytes = 400000, body = ${LARGE}`);
  return { site, hook };
}

test('large bodies are replayed, and canceled with their endpoint', async () => {
  const { site, hook } = await siteWithLargeBodies('failed');
  const { id } = await hook.recover();
  await site.run(10);
  expect(await site.call('GET', `/background-task/${id}`)).toMatchObject({
    status: 'finished',
    data: { messagesSent: 24 },
  });
  expect(await countOf(site, "deliveries WHERE state = 'pending'")).toBe(24);
  await site.call('DELETE', hook.path);
  await site.run(MINUTE);
  expect(await countOf(site, "deliveries WHERE state = 'canceled'")).toBe(24);
  expectNothingRefused(site);
});

test('large payloads and their bodies are expunged together', async () => {
  const { site } = await siteWithLargeBodies('failed');
  await site.sql(`UPDATE messages SET bytes = 400000, payload = ${LARGE}`);
  const ids = (await site.sql('SELECT id FROM messages')).map(({ id }) => id);
  await site.call('POST', '/app/jira/msg/bulk-expunge', { ids });
  expect(await countOf(site, 'messages WHERE LENGTH(payload) < 100')).toBe(24);
  expect(await countOf(site, "deliveries WHERE state = 'canceled' AND body IS NULL")).toBe(24);
  expectNothingRefused(site);
});

test('retention removes large bodies, and large inbound actions', async () => {
  const site = withoutSweeps(await startSite());
  await seedLog(site, await site.endpoint(), 50, "'succeeded'");
  await site.sql(`UPDATE deliveries SET bytes = 400000, body = ${LARGE}`);
  await site.sql(`INSERT INTO inbound_actions (id, source, external_id, event_type, status, \`depth\`, may_be_loop, created_at, finished_at, plan, payload)
    SELECT id, 'monitor', id, 'alert', 'succeeded', 0, 0, 1, 1, JSON_QUOTE(REPEAT('x', 149000)), JSON_QUOTE(REPEAT('x', 199000)) FROM messages`);
  await site.run(12 * HOUR);
  expect([...(await logOf(site)), await countOf(site, 'inbound_actions')]).toEqual([0, 0, 0, 0]);
  expectNothingRefused(site);
});

test('retention removes messages that went to hundreds of endpoints', async () => {
  const site = withoutSweeps(await startSite());
  await seedMessages(site, 400);
  await site.sql(`INSERT INTO deliveries (id, message_id, endpoint_id, type, occurred_at, tiebreak, bytes, state, ready_at, created_at, updated_at)
    SELECT CONCAT('dlv_', MD5(CONCAT(m.id, e.id))), m.id, e.id, 'order.paid', 1, 0, 20, 'succeeded', 1, 1, 1
    FROM messages m, messages e WHERE m.received_at <= 8`);
  await site.run(3 * HOUR);
  expect(await logOf(site)).toEqual([0, 0, 0]);
  expectNothingRefused(site);
});

test('a long log is counted and searched across slices', async () => {
  const site = withoutSweeps(await startSite());
  const hook = await site.endpoint();
  await seedLog(site, hook, 11_000, "'failed'");
  await site.sql(`INSERT INTO attempts (id, delivery_id, message_id, endpoint_id, outcome, \`manual\`, started_at, duration_ms, status_code, response)
    SELECT CONCAT('atmpt_', MD5(id)), id, message_id, endpoint_id, 'failed', 0, created_at, 1, IF(created_at = 1, 404, 500), ''
    FROM deliveries WHERE created_at IN (1, 2, 10999)`);
  await site.sql("UPDATE messages SET type = 'order.rare' WHERE received_at IN (1, 10000, 10001)");
  expect(await site.call('POST', `${hook.path}/bulk-replay/count`, { ...EVER, statusCodeClass: 500 })).toMatchObject({
    count: 2,
    isExact: true,
  });
  expect(await site.call('GET', `${hook.path}/stats?since=${EVER.since}`)).toMatchObject({ fail: 11_000 });
  for (const list of ['/app/jira/msg', `${hook.path}/msg`]) {
    const { data, done } = await site.call('GET', `${list}?event_types=order.rare`);
    expect([data.map(({ payload }) => payload.n), done]).toEqual([[10_001, 10_000, 1], true]);
  }
  expectNothingRefused(site);
});

test("upkeep of a long log takes at most a tenth of a second's statements", async () => {
  const site = withoutSweeps(await startSite());
  await seedLog(site, await site.endpoint(), 4000, "'succeeded'");
  site.sandbox.runtime.latencyMs = { sql: 10, kvs: 10 };
  const times = [];
  site.observe(({ kind, invocation }) => {
    if (kind === 'sql' && invocation.functionKey === 'upkeep') times.push(site.now());
  });
  await site.run(3 * HOUR);
  expect(await logOf(site)).toEqual([0, 0, 0]);
  const inSecondFrom = (start) => times.filter((at) => at >= start && at < start + 1000).length;
  expect(Math.max(...times.map(inSecondFrom))).toBeLessThanOrEqual(15);
});
