import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER, SUPPORT } from '../../../sandbox/jira/people';
import { issueDeleted, productEvent } from '../../../sandbox/jira/sample-events';
import { NOTE_EVENTS } from '../../../src/features/notes/event-types';
import { expectToFitCatalog } from '../../support/catalog';
import { inTurn } from '../../support/receiver';
import { HOUR, MINUTE, range } from '../../support/site';
import {
  addIssue,
  noteEndpoint,
  notesAs,
  openFiller,
  refusalOf,
  sendFiller,
  sentMail,
  startSiteWithIssue,
  storedParts,
  tryWrongKey,
} from './support';

const ALL_MAIL = ['created', 'unread', 'viewed', 'unlock_failed', 'expired', 'deleted'];
const configure = (site, settings) =>
  notesAs(site, ADMIN)('saveNoteSettings', { mail: ALL_MAIL, unreadAfterMinutes: 30, ...settings });
const statesOf = async (site) =>
  (await site.sql('SELECT issue_key, state FROM notes ORDER BY issue_key, state')).map(
    (row) => `${row.issue_key} ${row.state}`,
  );

test('every event is emitted at its time, fits its schema, and is mailed to the other party', async () => {
  const site = await startSiteWithIssue();
  await configure(site);
  const hook = await noteEndpoint(site);
  const [read, withdrawn, ignored] = [
    await sendFiller(site),
    await sendFiller(site),
    await sendFiller(site, { lifetime: '1h' }),
  ];
  await site.run(MINUTE);
  await tryWrongKey(site, read);
  await openFiller(site, read);
  await notesAs(site, DEVELOPER)('deleteNote', withdrawn);
  await site.run(HOUR);

  const storyOf = ({ id, createdAt }) =>
    hook.requests
      .filter(({ json }) => json.data.note.id === id)
      .map(({ json, at }) => `${json.type.split('.')[1]} ${Math.round((at - createdAt) / 60_000)}`);
  expect(storyOf(read)).toEqual(['created 0', 'unlock_failed 1', 'viewed 1']);
  expect(storyOf(withdrawn)).toEqual(['created 0', 'deleted 1']);
  expect(storyOf(ignored)).toEqual(['created 0', 'unread 30', 'expired 60']);
  expect(new Set(hook.bodies().map(({ type }) => type))).toEqual(new Set(NOTE_EVENTS.map(({ type }) => type)));
  for (const body of hook.bodies()) expectToFitCatalog(body);
  expect(hook.bodies().at(-1)).toEqual({
    type: 'secure_note.expired',
    timestamp: new Date(ignored.expiresAt).toISOString(),
    data: {
      note: {
        id: ignored.id,
        sender: { accountId: DEVELOPER },
        recipient: { accountId: SUPPORT },
        createdAt: new Date(ignored.createdAt).toISOString(),
        expiresAt: new Date(ignored.createdAt + HOUR * 1000).toISOString(),
      },
      issue: { id: '10001', key: 'DEMO-1', fields: { project: { id: '10000', key: 'DEMO' } } },
      site: { url: 'https://sandbox.atlassian.net', cloudId: expect.any(String) },
    },
  });
  expect(
    sentMail(site)
      .map(({ to, subject }) => `${to}: ${subject}`)
      .sort(),
  ).toEqual([
    `${DEVELOPER}: A wrong key was tried on your secure note`,
    `${DEVELOPER}: Your secure note expired unread`,
    `${DEVELOPER}: Your secure note was opened`,
    `${SUPPORT}: A secure note is still waiting for you`,
    `${SUPPORT}: A secure note was destroyed unread`,
    ...Array(3).fill(`${SUPPORT}: You have a secure note`),
  ]);
  expect(storedParts(site)).toEqual([]);

  await site.run(10 * MINUTE);
  expect(await site.sql("SELECT id FROM jobs WHERE kind LIKE 'notes.%' AND due_at IS NOT NULL")).toEqual([]);
});

test('the events are filtered, transformed, retried and signed like any other', async () => {
  const site = await startSiteWithIssue();
  const options = { projects: ['DEMO'], transform: '{"to": data.note.recipient.accountId}' };
  const hook = await noteEndpoint(site, { options, answer: inTurn(500, 200) });
  const elsewhere = await noteEndpoint(site, { options: { projects: ['OPS'] } });
  await sendFiller(site);
  await site.run(MINUTE);
  expect(hook.requests.map(({ status }) => status)).toEqual([500, 200]);
  const { body, headers } = hook.requests[1];
  expect(new Webhook(await hook.secret()).verify(body, headers)).toEqual({ to: SUPPORT });
  expect(elsewhere.requests).toEqual([]);
});

test('a waiting note costs no statement between its deadlines', async () => {
  const site = await startSiteWithIssue();
  await sendFiller(site);
  await site.run(40 * MINUTE);
  const statements = [];
  site.observe(({ kind, body }) => kind === 'sql' && statements.push(body));
  await site.run(15 * MINUTE);
  expect(statements).toHaveLength(3);
});

test('an admin chooses the mail and the time of the reminder', async () => {
  const site = await startSiteWithIssue();
  await configure(site, { mail: ['unread'], unreadAfterMinutes: 2 });
  const hook = await noteEndpoint(site);
  const note = await sendFiller(site);
  await site.run(2 * MINUTE - 5);
  expect(hook.names()).toEqual(['created']);
  await site.run(10 * MINUTE);
  expect(hook.names()).toEqual(['created', 'unread']);
  expect(sentMail(site)).toMatchObject([{ to: [SUPPORT], issueKey: 'DEMO-1' }]);
  expect(sentMail(site)[0].textBody).toContain(`https://sandbox.atlassian.net${note.path}`);
  expect((await refusalOf(configure(site, { unreadAfterMinutes: 0 }))).message).toContain('from 1 to 10080');
});

test("a person's name stays text in mail", async () => {
  const site = await startSiteWithIssue();
  site.sandbox.jira.users.get(DEVELOPER).displayName = '<a href="x">=cmd()\r\nBcc: y';
  await sendFiller(site);
  await site.run(MINUTE);
  const [{ subject, textBody, htmlBody }] = sentMail(site);
  expect(subject).toBe('You have a secure note');
  expect(textBody).toContain('<a href="x">=cmd() Bcc: y sent you');
  expect(htmlBody).toContain('<p>&#60;a href=&#34;x&#34;&#62;=cmd() Bcc: y sent you');
});

test.each([
  ['is switched off for a minute', { status: 403 }],
  ['is down for a while', { status: 503 }],
  ['is throttled for a while', { status: 429, headers: { 'retry-after': '90' } }],
])('when mail %s, the note and its event go through', async (_, fault) => {
  const site = await startSiteWithIssue();
  const hook = await noteEndpoint(site);
  const mend = site.intercept(({ path }) => (path.endsWith('/notify') ? { fail: 'before', ...fault } : undefined));
  const note = await sendFiller(site);
  await site.run(MINUTE);
  expect(hook.names()).toEqual(['created']);
  mend();
  await site.run(5 * MINUTE);
  expect(sentMail(site)).toHaveLength(1);
  expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAA' });
});

test('a note is expired on every read, before anything has swept it', async () => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  await site.run(3 * MINUTE);
  await site.sql(`UPDATE notes SET expires_at = ${site.now()}`);
  expect((await refusalOf(openFiller(site, note))).message).toBe('This note has expired.');
  expect((await refusalOf(notesAs(site, DEVELOPER)('deleteNote', note))).message).toBe('This note has expired.');
  expect((await notesAs(site, SUPPORT)('describeNote', note)).state).toBe('expired');
  expect((await notesAs(site, ADMIN)('listNoteAudit', { state: 'expired' })).rows).toMatchObject([
    { state: 'expired' },
  ]);
  expect((await notesAs(site, ADMIN)('listNoteAudit', { state: 'unread' })).rows).toEqual([]);
  expect(await statesOf(site)).toEqual(['DEMO-1 unread']);
});

test('a note that expires while it is being opened is not handed out', async () => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  await site.run(3 * MINUTE);
  await site.sql(`UPDATE notes SET expires_at = ${site.now() + 500}`);
  site.intercept(({ path }) => (path.endsWith('secret/get') ? { delayAfterMs: 1000 } : undefined));
  expect((await refusalOf(openFiller(site, note))).message).toBe('This note has expired.');
});

test('with the queue down, the sweeper alone erases more expired notes than one step takes', async () => {
  const site = await startSiteWithIssue({ enforcesRates: false });
  await configure(site, { mail: [] });
  site.intercept(({ kind }) => (kind === 'queue' ? { fail: 'before' } : undefined));
  for (const _ of range(12)) await sendFiller(site, { lifetime: '1h', parts: 7 });
  expect(storedParts(site)).toHaveLength(84);
  await site.run(HOUR + 6 * MINUTE);
  expect(storedParts(site)).toEqual([]);
  expect(await site.sql("SELECT id FROM messages WHERE type = 'secure_note.expired'")).toHaveLength(12);
});

test('an upload that is never finished is erased, with no event', async () => {
  const site = await startSiteWithIssue();
  const call = notesAs(site, DEVELOPER, 'DEMO-1');
  const { id } = await call('startNote', { recipientId: SUPPORT, format: 1, parts: 3 });
  const part = { id, index: 1, data: 'AAAA' };
  await call('uploadNotePart', part);
  await site.run(15 * MINUTE);
  expect(storedParts(site)).toEqual([]);
  expect((await refusalOf(call('uploadNotePart', part))).message).toContain('not sent in time');
  expect(await site.sql('SELECT id FROM messages')).toEqual([]);
});

test('deleting an issue destroys its unread notes, and no others', async () => {
  const site = await startSiteWithIssue();
  await addIssue(site, 2);
  await sendFiller(site);
  await sendFiller(site, { issue: 'DEMO-2' });
  await openFiller(site, await sendFiller(site));
  await site.run(MINUTE);
  const hook = await noteEndpoint(site);
  await site.emit(issueDeleted(1, site.now()));
  await site.run(MINUTE);
  expect(await statesOf(site)).toEqual(['DEMO-1 deleted', 'DEMO-1 viewed', 'DEMO-2 unread']);
  expect(storedParts(site)).toHaveLength(1);
  expect(hook.bodies()).toMatchObject([{ type: 'secure_note.deleted', data: { reason: 'issue_deleted' } }]);
});

test("deleting an issue destroys its subtasks' notes, though Jira reports only the parent", async () => {
  const site = await startSiteWithIssue();
  const subtask = { issuetype: { id: '10003', name: 'Subtask', subtask: true }, parent: { id: '10001' } };
  for (const number of [2, 3]) {
    await addIssue(site, number, subtask);
    await sendFiller(site, { issue: `DEMO-${number}` });
  }
  // DEMO-3 was given another parent in time.
  await site.sandbox.jira.issues.delete('10002');
  await site.emit(issueDeleted(1, site.now()));
  await site.run(MINUTE);
  expect(await statesOf(site)).toEqual(['DEMO-2 deleted', 'DEMO-3 unread']);
});

test('deleting an issue without notes starts no job', async () => {
  const site = await startSiteWithIssue();
  await site.emit(issueDeleted(1, site.now()));
  await site.run(MINUTE);
  expect(await site.sql('SELECT state FROM messages')).toEqual([{ state: 'routed' }]);
  expect(await site.sql("SELECT id FROM jobs WHERE kind LIKE 'notes.%'")).toEqual([]);
});

test('deleting a project destroys its notes, but not those of an issue that moved out first', async () => {
  const site = await startSiteWithIssue();
  await addIssue(site, 2);
  await sendFiller(site);
  await sendFiller(site, { issue: 'DEMO-2' });
  await addIssue(site, 2, { project: { id: '10500', key: 'OPS' } });
  await site.emit(productEvent('avi:jira:deleted:project', site.now(), { project: { id: '10000', key: 'DEMO' } }));
  await site.run(MINUTE);
  expect(await statesOf(site)).toEqual(['DEMO-1 deleted', 'DEMO-2 unread']);
});

test("a mail is not sent again when SQL refuses its job's result", async () => {
  const site = await startSiteWithIssue();
  let refusals = 0;
  site.intercept(({ path, body }) => {
    if (path.endsWith('/notify') && sentMail(site).length === 0) refusals = 2;
    if (refusals === 0 || !(/"update `?jobs/.test(body) && body.includes('_mail_'))) return undefined;
    refusals -= 1;
    return { fail: 'before' };
  });
  await sendFiller(site);
  await site.run(6 * MINUTE);
  expect(await site.sql("SELECT status FROM jobs WHERE kind = 'notes.mail'")).toEqual([{ status: 'finished' }]);
  expect([refusals, sentMail(site).length]).toEqual([0, 1]);
});
