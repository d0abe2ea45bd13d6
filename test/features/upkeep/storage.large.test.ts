import { expect, test } from 'vitest';
import { HOUR, MINUTE, range, startSite } from '../../support/site';
import { inEnvironment, post, storedNumbers, withoutSweeps } from './support';

test("110 MB of real messages are brought below 70% of a development site's cap, oldest first", async () => {
  // New tables, since emptied ones keep the size that earlier tests gave them.
  const site = withoutSweeps(await startSite({ withoutTables: true }));
  inEnvironment(site, 'DEVELOPMENT');
  await site.run(6 * MINUTE);
  for (const n of range(290)) {
    await post(site, { n, filler: 'x'.repeat(380_000) });
    await site.run(1);
  }
  await site.sql('ANALYZE TABLE messages');
  await site.run(3 * HOUR);
  const kept = await storedNumbers(site);
  const share = (kept.length * 380_000) / (128 * 1024 * 1024);
  expect(share).toBeGreaterThan(0.65);
  expect(share).toBeLessThan(0.7);
  expect(kept).toEqual(range(kept.length, 291 - kept.length));
});
