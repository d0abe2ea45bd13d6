import { expect, test } from 'vitest';
import { DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { DAY, HOUR, startSite } from '../../support/site';
import { skip, withoutSweeps } from '../upkeep/support';
import { actionsOf, addSource, CREATE } from './support';

test('retention deletes finished actions and keeps those that wait', async () => {
  const site = await startSite();
  await site.call('PATCH', '/settings', { retentionDays: 1 });
  const source = await addSource(site);
  await source.addRule({ ...CREATE, eventTypes: ['risky'], needsApproval: true });
  await source.act();
  await source.act(undefined, { eventType: 'risky' });
  await skip(site, 2 * HOUR);
  await skip(site, 3 * DAY);
  expect(await actionsOf(site)).toMatchObject([{ status: 'awaiting' }]);
});

test('a closed account is erased from sources and actions, whose external ids are still known', async () => {
  const site = withoutSweeps(await startSite());
  const source = await addSource(site);
  const ruleless = await addSource(site, null, { identifier: 'ruleless' });
  await source.act({ title: 'Private' }, { externalId: 'a', userId: DEVELOPER });
  await ruleless.act({ title: 'Private' }, { userId: DEVELOPER });
  await source.act({ title: 'Staying' }, { userId: SUPPORT });
  site.sandbox.atlassian.accountChanges.set(DEVELOPER, 'closed');
  await site.run(DAY + 2 * HOUR);

  const stored = JSON.stringify([
    await site.sql('SELECT * FROM inbound_actions'),
    await site.call('GET', '/inbound/source'),
  ]);
  expect(stored).not.toMatch(new RegExp(`${DEVELOPER}|Private`));
  expect(stored).toContain('Staying');
  expect((await source.send({}, { externalId: 'a' })).body.alreadyExists).toBe(true);
});
