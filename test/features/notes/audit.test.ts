import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER, OUTSIDER, SUPPORT } from '../../../sandbox/jira/people';
import { range } from '../../support/site';
import { addIssue, notesAs, openFiller, refusalOf, sendFiller, startSiteWithIssue } from './support';

test('only an admin can audit or change settings', async () => {
  const site = await startSiteWithIssue();
  const settings = { mail: [], unreadAfterMinutes: 5 };
  for (const operation of ['listNoteAudit', 'exportNoteAudit', 'getNoteSettings', 'saveNoteSettings'])
    expect((await refusalOf(notesAs(site, DEVELOPER)(operation, settings))).kind).toBe('forbidden');
  expect((await notesAs(site, ADMIN)('getNoteSettings')).unreadAfterMinutes).toBe(30);
  await notesAs(site, ADMIN)('saveNoteSettings', settings);
  expect(await notesAs(site, ADMIN)('getNoteSettings')).toEqual(settings);
  expect(await site.sql("SELECT account_id FROM audit WHERE action = 'saveNoteSettings'")).toEqual([
    { account_id: ADMIN },
  ]);
});

test('the audit filters by user, issue, project and state, and exports what it shows', async () => {
  const site = await startSiteWithIssue();
  await addIssue(site, 2, { project: { id: '10500', key: 'OPS' } });
  const notes = [];
  for (const options of [{}, { issue: 'DEMO-2', to: ADMIN }, { from: SUPPORT, to: ADMIN }]) {
    notes.push(await sendFiller(site, options));
    await site.run(1);
  }
  await openFiller(site, notes[0]);
  const admin = notesAs(site, ADMIN);
  const found = async (filter) =>
    (await admin('listNoteAudit', filter)).rows.map((row) => notes.findIndex(({ id }) => id === row.id));
  expect(await found({})).toEqual([2, 1, 0]);
  expect(await found({ accountId: SUPPORT })).toEqual([2, 0]);
  expect(await found({ accountId: OUTSIDER })).toEqual([]);
  expect(await found({ issueKey: ' demo-1 ' })).toEqual([2, 0]);
  expect(await found({ projectKey: 'OPS' })).toEqual([1]);
  expect(await found({ accountId: DEVELOPER, state: 'unread' })).toEqual([1]);

  const [{ endedAt }] = (await admin('listNoteAudit', { state: 'viewed' })).rows;
  const times = [notes[0].createdAt, notes[0].expiresAt, endedAt].map((at) => new Date(at).toISOString());
  expect((await admin('exportNoteAudit', { state: 'viewed' })).csv).toBe(
    'note,project,issue,sender,recipient,state,deletion_reason,wrong_keys,created_at,expires_at,ended_at\r\n' +
      `${notes[0].id},DEMO,DEMO-1,${DEVELOPER},${SUPPORT},viewed,,0,${times}\r\n`,
  );
});

test('an export longer than one call has one heading and every note once', async () => {
  const site = await startSiteWithIssue();
  const rows = range(1500).map((n) => `('note_${n}', 'viewed', '1', 'A-1', '1', 'A', 'a', 'b', 1, 0, '', ${n % 7}, 9)`);
  await site.sql(`INSERT INTO notes (id, state, issue_id, issue_key, project_id, project_key, sender_id, recipient_id,
    format, parts, history, created_at, expires_at) VALUES ${rows}`);
  const first = await notesAs(site, ADMIN)('exportNoteAudit');
  const second = await notesAs(site, ADMIN)('exportNoteAudit', { iterator: first.iterator });
  expect([first.done, second.done]).toEqual([false, true]);
  const lines = (first.csv + second.csv).trim().split('\r\n');
  expect([lines.length, new Set(lines).size]).toEqual([1501, 1501]);
});
