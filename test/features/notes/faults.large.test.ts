import { expect, test } from 'vitest';
import { DEVELOPER } from '../../../sandbox/jira/people';
import { issueDeleted } from '../../../sandbox/jira/sample-events';
import { withEachKill } from '../../support/each-kill';
import { HOUR, MINUTE, range } from '../../support/site';
import { consistentStory, inResolver, storiesOfKills, storiesOfResolverKills } from './kills';
import {
  addIssue,
  noteEndpoint,
  notesAs,
  sendFiller,
  sentMail,
  startSiteWithIssue,
  storedParts,
  tryWrongKey,
} from './support';

/** The pipeline's own calls are killed in its own tests. */
const inNotesJob = (call) =>
  !inResolver(call) && (call.kind === 'jira' || /`notes`|note:|note-settings|secure_note|"notes\./.test(call.body));

test('a kill at any call of sending leaves a whole note that is announced, or nothing', async () => {
  const stories = new Set();
  await withEachKill(async (site) => {
    await addIssue(site, 1);
    return async () => {
      await sendFiller(site).catch(() => undefined);
      await site.run(15 * MINUTE);
      const story = await consistentStory(site);
      expect(sentMail(site)).toHaveLength(story ? 1 : 0);
      stories.add(story);
    };
  }, inResolver);
  expect([...stories].sort()).toEqual(['', 'created']);
});

test.each([
  ['a wrong key', tryWrongKey, 'created unlock_failed'],
  ['deleting', (site, note) => notesAs(site, DEVELOPER)('deleteNote', note), 'created deleted'],
])('a kill at any call of %s does all of it or none', async (_, act, story) => {
  expect(await storiesOfResolverKills(act)).toEqual(['created', story]);
});

test.each([
  [
    'expiry',
    'created expired',
    async (site) => {
      await site.sql(`UPDATE notes SET expires_at = ${site.now()}, due_at = ${site.now()}`);
      await site.sql(`UPDATE jobs SET due_at = ${site.now()} WHERE id = 'notes_tend'`);
    },
  ],
  ["the issue's deletion", 'created deleted', (site) => site.emit(issueDeleted(1, site.now()))],
])('a kill at any call that follows %s loses no event and doubles none', async (_, story, act) => {
  expect(await storiesOfKills(inNotesJob, act, 12)).toEqual([story]);
});

test('2,000 notes that expire together are erased, published and mailed within ten minutes', async () => {
  const site = await startSiteWithIssue();
  const hook = await noteEndpoint(site, { options: {} });
  const { expiresAt } = await sendFiller(site, { lifetime: '1h' });
  await site.run(HOUR - MINUTE);
  const ids = range(1999).map((n) => `note_${n}`);
  const rows = ids.map(
    (id) => `('${id}', 'unread', '10001', 'DEMO-1', '10000', 'DEMO', 'sandbox-developer', 'sandbox-support',
    1, 1, 'created:1;', 1, 1, ${expiresAt}, ${expiresAt})`,
  );
  await site.sql(`INSERT INTO notes (id, state, issue_id, issue_key, project_id, project_key, sender_id, recipient_id,
    format, parts, history, published, created_at, expires_at, due_at) VALUES ${rows}`);
  const [part] = storedParts(site);
  for (const id of ids) await site.sandbox.kvs.stored.set(`secret/note:${id}:0`, { ...part, key: `note:${id}:0` });
  await site.run(11 * MINUTE);
  expect(storedParts(site)).toHaveLength(0);
  expect(hook.names().filter((name) => name === 'expired')).toHaveLength(2000);
  expect(sentMail(site).filter(({ subject }) => subject.includes('expired'))).toHaveLength(2000);
});
