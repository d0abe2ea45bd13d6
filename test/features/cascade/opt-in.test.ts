import { expect, test } from 'vitest';
import { seedJira } from '../../support/seed-jira';
import { MINUTE, startSite } from '../../support/site';
import { cascaded, eventsOf, OPS, OPTED_IN } from './support';

test('opting in starts the backfill with no event, and again after a break', async () => {
  const site = await startSite();
  const { project, issue } = eventsOf(site);
  await seedJira(site, issue('created', OPS, 1, 600));
  const hook = await site.endpoint(OPTED_IN);
  await site.run(MINUTE);
  expect(await site.call('GET', '/cascade/backfill')).toMatchObject({ status: 'complete', indexed: 1 });
  await site.call('PATCH', hook.path, { options: { cascadeDeletes: false } });
  await site.emit(issue('created', OPS, 2));
  await site.run(MINUTE);
  await site.call('PATCH', hook.path, { options: { cascadeDeletes: true } });
  await site.run(MINUTE);
  await site.emit(project('deleted', OPS));
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(['issue OPS-1', 'issue OPS-2']);
});
