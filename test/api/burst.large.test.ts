import { expect, test } from 'vitest';
import { KVS_LIMITS } from '../../src/platform/forge-limits';
import { MINUTE, range, startSite } from '../support/site';
import { newApp, order } from './client';

test("1,000 single posts within a minute are all accepted and delivered, inside Forge's limits", async () => {
  const site = await startSite();
  const { receiver } = await newApp(site, 'shop');
  const { clock } = site.sandbox.platform;
  const before = { ...site.meters };
  async function post(number) {
    await clock.sleep(Math.floor(number / 20) * 1000);
    const headers = { authorization: `Bearer ${site.apiKey}`, 'idempotency-key': `k${number}` };
    const init = { method: 'POST', headers, body: JSON.stringify(order(number)) };
    return (await site.sandbox.webTrigger(new Request(`${site.apiUrl}/api/v1/app/shop/msg`, init))).status;
  }
  const statuses = await clock.until(Promise.all(range(1000, 0).map(post)));
  expect(statuses.filter((status) => status !== 202)).toEqual([]);
  await site.run(MINUTE);
  expect(receiver.requests).toHaveLength(1000);
  // Both minutes together, with the leader's and the standbys' use of KVS, stay within one minute's allowance.
  expect(site.meters.kvsReads - before.kvsReads).toBeLessThan(KVS_LIMITS.unitsPerMinute);
  expect(site.meters.kvsWrites - before.kvsWrites).toBeLessThan(KVS_LIMITS.unitsPerMinute / 4);
});
