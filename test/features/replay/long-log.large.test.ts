import { expect, test } from 'vitest';
import { MINUTE, startSite } from '../../support/site';
import { seedLog } from '../upkeep/support';
import { EVER, numbersOf, replay } from './support';

test('a few matches are found across the slices of a long log, also at their edges', async () => {
  const site = await startSite();
  const hook = await site.endpoint();
  await seedLog(site, hook, 10_500, "IF(n IN (1, 5000, 5001, 10500), 'failed', 'succeeded')");
  await site.sql('DELETE FROM deliveries WHERE created_at IN (2, 10400)');
  expect(numbersOf(await replay(site, [hook], `${hook.path}/bulk-replay`, { status: 2 }))).toEqual([
    1, 5000, 5001, 10_500,
  ]);
  expect(numbersOf(await replay(site, [hook], `${hook.path}/replay-missing`))).toEqual([2, 10_400]);
});

test("a paused endpoint holds up no other in an application's replay", async () => {
  const site = await startSite({ enforcesRates: false });
  const hooks = [await site.endpoint(), await site.endpoint()];
  for (const hook of hooks) await seedLog(site, hook, 510, "'failed'");
  await site.sql(`UPDATE endpoints SET status = 'paused' WHERE id = '${hooks[0].id}'`);
  const { id } = await site.call('POST', '/app/jira/bulk-replay', EVER);
  await site.run(MINUTE);
  expect(hooks.map(({ requests }) => requests.length)).toEqual([0, 510]);
  expect(await site.call('GET', `/app/jira/task/${id}`)).toMatchObject({
    status: 'running',
    data: { total: 1020, messagesSent: 1010 },
  });
});
