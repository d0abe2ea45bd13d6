import { expect, test } from 'vitest';
import { HOUR, startSite } from '../../support/site';
import { logOf, seedLog, withoutSweeps } from './support';

test('thousands of messages go in bounded steps, past as many that must stay', async () => {
  const site = withoutSweeps(await startSite());
  const hook = await site.endpoint();
  await site.sql(`UPDATE endpoints SET status = 'paused'`);
  await seedLog(site, hook, 3000, "IF(n <= 2100, 'pending', 'succeeded')");
  await site.run(3 * HOUR);
  expect(await logOf(site)).toEqual([2100, 2100, 0]);
});
