import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { newApp, order } from '../api/client';
import { range, startSite } from '../support/site';

const ENDLESS = '($f := function($x) { $f($x) }; $f(1))';

/** Each endless expression blocks the worker for a second and then fails, so the failures count the seconds. */
const secondsBlocked = async (site) => (await site.sql("select id from deliveries where state = 'failed'")).length;

test.each(['transform', 'condition'])("an application's endless %ss hold others up for one second", async (option) => {
  const site = await startSite();
  const options = { [option]: ENDLESS };
  const shop = await newApp(site, 'shop', { options });
  for (const _number of range(5)) await site.call('POST', '/app/shop/endpoint', { url: shop.receiver.url, options });
  const depot = await newApp(site, 'depot', { options: { condition: 'true', transform: 'number' } });
  const hook = await site.endpoint({ options: { condition: 'true', transform: 'data.issue.key' } });
  await site.call('POST', '/app/shop/msg', order(1));
  await site.call('POST', '/app/depot/msg', order(2));
  await site.emit(issueCreated(1, site.now()));
  await site.run(0.9);
  expect([hook.bodies(), depot.receiver.bodies()]).toEqual([['DEMO-1'], [2]]);
  expect(await secondsBlocked(site)).toBeLessThanOrEqual(2);
  await site.run(20);
  expect(await secondsBlocked(site)).toBe(6);
});

test("an application's many endpoints and messages do not keep another's behind them", async () => {
  const site = await startSite();
  const shop = await newApp(site, 'shop');
  const numbers = range(599).map((number) => `select ${number} n`);
  await site.database.query(`insert into endpoints (id, app_id, status, settings, version, created_at, updated_at)
    select concat('ep_', n), app_id, 'paused', settings, 1, 1, 1 from endpoints, (${numbers.join(' union all ')}) numbers`);
  const depot = await newApp(site, 'depot');
  const inserts = [];
  site.observe(({ kind, body }) => {
    if (kind === 'sql' && body.includes('insert ignore into `deliveries`')) inserts.push(body);
  });
  const stop = site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
  await site.call('POST', `${shop.path}/msg/bulk`, { messages: range(20).map((number) => order(number)) });
  site.sandbox.platform.clock.offsetMs += 10;
  await site.call('POST', '/app/depot/msg', order(1));
  stop();
  await site.call('POST', '/app/depot/msg', order(2));
  await site.run(5);
  expect(depot.receiver.requests).toHaveLength(2);
  expect(inserts.findIndex((body) => body.includes(depot.endpointId))).toBeLessThan(inserts.length / 2);
});
