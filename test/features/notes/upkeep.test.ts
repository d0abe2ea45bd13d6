import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { DAY, HOUR, MINUTE } from '../../support/site';
import { skip, withoutSweeps } from '../upkeep/support';
import { noteEndpoint, notesAs, sendFiller, sendNote, sentMail, startSiteWithIssue, storedParts } from './support';

test("a closed account's notes are destroyed, and stay in the audit without it", async () => {
  const site = withoutSweeps(await startSiteWithIssue());
  await sendNote(site, { title: 'For support', lifetime: '10d' });
  await sendFiller(site, { from: SUPPORT, to: ADMIN, lifetime: '10d' });
  await sendFiller(site, { to: ADMIN, lifetime: '10d' });
  const hook = await noteEndpoint(site, { eventTypes: ['secure_note.deleted'] });
  site.sandbox.atlassian.accountChanges.set(SUPPORT, 'closed');
  await site.run(DAY + HOUR);
  expect(await site.sql('SELECT sender_id, recipient_id, state, title FROM notes ORDER BY 1, 2')).toEqual([
    { sender_id: DEVELOPER, recipient_id: ADMIN, state: 'unread', title: null },
    { sender_id: DEVELOPER, recipient_id: 'unknown', state: 'deleted', title: null },
    { sender_id: 'unknown', recipient_id: ADMIN, state: 'deleted', title: null },
  ]);
  expect(storedParts(site)).toHaveLength(1);
  expect(hook.bodies().map(({ data }) => data.reason)).toEqual(['account_closed', 'account_closed']);
  expect(JSON.stringify(hook.bodies())).not.toContain(SUPPORT);
  const told = sentMail(site).flatMap(({ subject, to }) => (subject.includes('destroyed') ? to : []));
  expect(told.sort()).toEqual([ADMIN, DEVELOPER]);
});

test('past the retention time an abandoned upload is forgotten, and a sent note stays for the audit', async () => {
  const site = await startSiteWithIssue();
  await site.call('PATCH', '/settings', { retentionDays: 1 });
  await notesAs(site, DEVELOPER, 'DEMO-1')('startNote', { recipientId: SUPPORT, format: 1, parts: 1 });
  await sendFiller(site, { lifetime: '1h' });
  await site.run(HOUR + 10 * MINUTE);
  await skip(withoutSweeps(site), DAY + HOUR);
  await site.run(DAY + HOUR);
  expect(await site.sql('SELECT state FROM notes')).toEqual([{ state: 'expired' }]);
});
