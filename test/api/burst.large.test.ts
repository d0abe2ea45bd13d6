import { expect, test } from 'vitest';
import { MINUTE, range, startSite } from '../support/site';
import { newApp, order, send } from './client';

test("1,000 single posts within a minute are all accepted and delivered, inside Forge's limits", async () => {
  const site = await startSite();
  const { receiver } = await newApp(site, 'shop');
  const [startedAt, before] = [site.now(), { ...site.meters }];
  const post = (number) =>
    send(site, 'POST', '/app/shop/msg', { body: order(number), headers: { 'idempotency-key': `k${number}` } });
  const statuses = new Set();
  for (const second of range(50, 0)) {
    for (const { status } of await Promise.all(range(20, second * 20).map(post))) statuses.add(status);
    await site.run(Math.max(0, (startedAt - site.now()) / 1000 + second + 1));
  }
  expect([...statuses]).toEqual([202]);
  expect(site.now() - startedAt).toBeLessThan(60_000);
  await site.run(MINUTE);
  expect(receiver.requests).toHaveLength(1000);
  expect(site.meters.kvsReads - before.kvsReads).toBeLessThan(2000);
  expect(site.meters.kvsWrites - before.kvsWrites).toBeLessThan(10);
});
