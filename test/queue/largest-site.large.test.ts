import { expect, test } from 'vitest';
import { largestSettings } from '../../bench/simulation/largest-settings';
import { apiClient } from '../../sandbox/http/api-client';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { startAdminSite } from '../admin/support';
import { HOUR, MINUTE, range, startSite } from '../support/site';

const keysOf = (hook) => hook.bodies().map(({ data }) => data.issue.key);
const order = { eventType: 'order.placed', payload: {} };

/** A customer's endpoints, made with a portal link. */
async function customer(site, count, fields) {
  await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
  const { token } = await site.call('POST', '/auth/app-portal-access/shop', {});
  const receiver = await site.receiver(500);
  for (const _each of range(count)) {
    const { status, body } = await apiClient(site.apiUrl, token)('POST', '/app/shop/endpoint', {
      url: receiver.url,
      ...fields,
    });
    expect(status, JSON.stringify(body).slice(0, 300)).toBe(201);
    await site.sandbox.platform.clock.advanceTo(site.now() + 500);
  }
  return receiver;
}

/** Copies the customer's one endpoint in SQL, since the API takes minutes to make a thousand. */
async function copy(site, times) {
  const columns = 'app_id, status, settings, version, created_at, updated_at';
  await site.database.query(`insert into endpoints (id, ${columns})
    select concat('ep_copy', n), ${columns} from endpoints, (${range(times)
      .map((n) => `select ${n} n`)
      .join(' union all ')}) copies
    where app_id <> 'app_jira'`);
}

test("240 large endpoints of one customer's, each with a retry waiting, cost Jira's events nothing", async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  const { eventTypes, description, metadata } = largestSettings(['order.*']);
  const shop = await customer(site, 240, {
    eventTypes,
    description,
    metadata,
    options: { condition: `true /*${'é'.repeat(9900)}*/` },
  });
  await site.call('POST', '/app/shop/msg', order);
  await site.run(MINUTE);
  expect(shop.requests).toHaveLength(2 * 240);

  const before = site.meters.sqlStatements;
  await site.emit(issueCreated(1, site.now()));
  await site.run(0);
  expect(keysOf(hook)).toEqual(['DEMO-1']);
  expect(site.meters.sqlStatements - before).toBeLessThanOrEqual(10);

  await site.call('DELETE', '/app/shop');
  await site.run(HOUR);
  await site.emit(issueCreated(2, site.now()));
  await site.run(0);
  expect(keysOf(hook)).toEqual(['DEMO-1', 'DEMO-2']);
  expect(await site.sql('select id from deliveries where due_at is not null')).toEqual([]);
  expect(site.meters.sqlTooMuch).toBe(0);
});

test.each([
  ['the largest settings', () => largestSettings(['order.*']), true],
  ['the largest settings that a list holds', () => ({ description: '"'.repeat(160) }), true],
  ['its secret lost', () => ({}), false],
])(
  'no statement is too much with every endpoint that a site may have, each with %s',
  async (_name, fieldsOf, hasSecrets) => {
    const site = await startAdminSite();
    const hook = await site.endpoint();
    await site.call('POST', '/app', { name: 'Shop', uid: 'shop' });
    const shop = await site.receiver({ status: 500, body: 'é'.repeat(5000) });
    const { id } = await site.call('POST', '/app/shop/endpoint', { url: shop.url, ...fieldsOf() });
    await copy(site, 998);
    const { stored } = site.sandbox.kvs;
    for (const n of hasSecrets ? range(998) : [])
      await stored.set(`secret/endpoint:ep_copy${n}:signing`, stored.get(`secret/endpoint:${id}:signing`));
    await site.call('POST', '/app/shop/msg', order);
    await site.run(2 * MINUTE);
    await site.emit(issueCreated(1, site.now()));
    await site.run(5);
    expect(keysOf(hook)).toEqual(['DEMO-1']);
    expect(shop.requests).toHaveLength(2 * (hasSecrets ? 999 : 1));
    expect(await site.sql('select count(distinct endpoint_id) tried from attempts')).toEqual([{ tried: '1000' }]);
    expect((await site.call('GET', '/queue-health')).largestBacklogs).toHaveLength(20);
    const { endpoints } = await site.admin('getOverview', { hours: 24 });
    expect(new Set(endpoints.map(({ events }) => events)).size).toBe(fieldsOf().eventTypes ? 2 : 1);
    expect(endpoints).toHaveLength(1000);
    expect((await site.call('GET', '/app/shop/endpoint?limit=250')).data.length).toBeGreaterThan(0);
    expect(site.meters.sqlTooMuch).toBe(0);
  },
);

test("a customer's flood of messages keeps neither Jira's events nor another customer's in the inbox", async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await customer(site, 1, { eventTypes: ['other.*'] });
  await copy(site, 997);
  site.sandbox.runtime.latencyMs = { sql: 10 };
  await site.call('POST', '/app', { name: 'Other', uid: 'other' });
  const other = await site.receiver();
  await site.call('POST', '/app/other/endpoint', { url: other.url });
  const flood = () => site.call('POST', '/app/shop/msg/bulk', { messages: Array(1000).fill(order) });
  for (const _each of range(10)) await flood();
  await site.call('POST', '/app/other/msg', order);
  for (const _each of range(15)) await flood();
  const at = site.now();
  await site.emit(issueCreated(1, at));
  await site.sandbox.platform.clock.advanceTo(at + 2000);
  expect([keysOf(hook), other.requests.length]).toEqual([['DEMO-1'], 1]);
  const [{ waiting }] = await site.sql("select count(*) waiting from messages where state = 'new'");
  expect(Number(waiting)).toBeGreaterThan(20_000);
});
