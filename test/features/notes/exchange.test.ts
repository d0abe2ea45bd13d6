import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { ADMIN, DEVELOPER, OUTSIDER, SUPPORT } from '../../../sandbox/jira/people';
import { HOUR, MINUTE, range } from '../../support/site';
import {
  addIssue,
  FILLER_VERIFIER,
  isClaim,
  noteEndpoint,
  notesAs,
  openFiller,
  openNote,
  refusalOf,
  sendFiller,
  sendNote,
  sentMail,
  startSiteWithIssue,
  storedParts,
  TEXT,
  tryWrongKey,
  verifierOf,
} from './support';

const START = { recipientId: SUPPORT, format: 1, parts: 1 };
const NEVER_EXISTED = `note_${'0'.repeat(32)}`;

function restrict(site, visibleTo) {
  const { issues } = site.sandbox.jira;
  return issues.set('10001', { ...issues.get('10001'), visibleTo });
}

test('a note is read once, with a pasted key, and its ciphertext goes at once', async () => {
  const site = await startSiteWithIssue();
  const note = await sendNote(site);
  expect(storedParts(site).map(({ space }) => space)).toEqual(['secret']);
  expect((await openNote(site, note, { key: `  ${note.key}\n` })).text).toBe(TEXT);
  expect(storedParts(site)).toEqual([]);
  expect(await refusalOf(openNote(site, note))).toEqual({
    kind: 'conflict',
    message: 'This note has already been opened.',
  });
  expect(await site.sql('SELECT state, verifier_hash FROM notes')).toEqual([{ state: 'viewed', verifier_hash: null }]);
});

test('a 500 KB attachment with the longest text comes back whole', async () => {
  const site = await startSiteWithIssue();
  const attachment = { name: 'keys.p12', type: 'application/x-pkcs12', bytes: new Uint8Array(randomBytes(500 * 1024)) };
  const text = '鍵'.repeat(10_000);
  const note = await sendNote(site, { text, attachment });
  expect(storedParts(site)).toHaveLength(7);
  const opened = await openNote(site, note);
  expect(opened).toMatchObject({ text, attachment: { name: attachment.name, type: attachment.type } });
  expect(Buffer.compare(opened.attachment.bytes, attachment.bytes)).toBe(0);
  expect(storedParts(site)).toEqual([]);
});

test('20 simultaneous opens give one ciphertext and one event', async () => {
  const site = await startSiteWithIssue();
  const hook = await noteEndpoint(site);
  const note = await sendFiller(site, { parts: 2 });
  let claims = 0;
  // Held back, so that all have read the ciphertext before any claims it.
  site.intercept((call) => (isClaim(call) && ++claims ? { delayBeforeMs: 1000 } : undefined));
  const outcomes = await Promise.allSettled(range(20).map(() => openFiller(site, note)));
  expect(claims).toBe(20);
  expect(outcomes.flatMap(({ value }) => value ?? [])).toEqual([{ ciphertext: 'AAAAAAAA' }]);
  expect(outcomes.flatMap(({ reason }) => reason?.kind ?? [])).toEqual(Array(19).fill('conflict'));
  await site.run(MINUTE);
  expect(hook.names()).toEqual(['created', 'viewed']);
});

test.each([
  ['open', 'DELETE', 'viewed', ['fulfilled', 'rejected']],
  ['delete', 'OPEN', 'deleted', ['rejected', 'fulfilled']],
])('when an open and a delete race and the %s is first, only it succeeds', async (_, slow, state, statuses) => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  const slowUser = slow === 'OPEN' ? SUPPORT : DEVELOPER;
  site.intercept(({ body, invocation }) =>
    body.includes('update `notes`') ? { delayBeforeMs: invocation.accountId === slowUser ? 2000 : 1000 } : undefined,
  );
  const outcomes = await Promise.allSettled([openFiller(site, note), notesAs(site, DEVELOPER)('deleteNote', note)]);
  expect(outcomes.map(({ status }) => status)).toEqual(statuses);
  expect(await site.sql('SELECT state FROM notes')).toEqual([{ state }]);
});

test('anyone else, even with the key, gets the answer for a note that never existed', async () => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  const payload = { verifier: FILLER_VERIFIER, lifetime: '1h', index: 0, data: 'AAAA', accountId: SUPPORT };
  const strangers = {
    describeNote: DEVELOPER,
    openNote: DEVELOPER,
    deleteNote: SUPPORT,
    sendNote: SUPPORT,
    uploadNotePart: SUPPORT,
  };
  for (const [operation, otherParty] of Object.entries(strangers))
    for (const user of [ADMIN, OUTSIDER, otherParty])
      for (const id of [note.id, NEVER_EXISTED, "x' or 1=1 \ud800"])
        expect(await refusalOf(notesAs(site, user)(operation, { ...payload, id }))).toEqual({
          kind: 'not_found',
          message: 'There is no such note.',
        });
  expect((await refusalOf(notesAs(site, undefined)('describeNote', note))).kind).toBe('unauthorized');
  expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAA' });
});

test('sender and issue come from the context, whatever the payload says', async () => {
  const site = await startSiteWithIssue();
  const claimed = {
    ...START,
    senderId: ADMIN,
    accountId: ADMIN,
    issueId: '10002',
    issueKey: 'DEMO-2',
    id: NEVER_EXISTED,
  };
  const { id } = await notesAs(site, DEVELOPER, 'DEMO-1')('startNote', claimed);
  expect(id).not.toBe(NEVER_EXISTED);
  expect(await site.sql('SELECT sender_id, issue_id FROM notes')).toEqual([
    { sender_id: DEVELOPER, issue_id: '10001' },
  ]);
  expect((await refusalOf(notesAs(site, DEVELOPER)('startNote', claimed))).message).toContain('panel of an issue');
});

test.each([
  ['lets', undefined],
  ['does not let', { fail: 'before', status: 403 }],
])('both people must see the issue, if Jira %s the app ask about permissions', async (_, fault) => {
  const site = await startSiteWithIssue();
  if (fault) site.intercept(({ path }) => (path.endsWith('/permissions/check') ? fault : undefined));
  await restrict(site, [DEVELOPER, SUPPORT]);
  expect((await refusalOf(sendFiller(site, { from: ADMIN }))).kind).toBe('forbidden');
  for (const to of [ADMIN, OUTSIDER, 'nobody'])
    expect((await refusalOf(sendFiller(site, { to }))).message).toBe('recipientId: This person cannot see the issue.');
  expect(await site.sql('SELECT id FROM notes')).toEqual([]);
  expect((await sendFiller(site)).state).toBe('unread');
});

test('no note is sent when Jira will not say who can see the issue', async () => {
  const site = await startSiteWithIssue();
  site.intercept(({ path }) =>
    /permissions\/check|viewissue/.test(path) ? { fail: 'before', status: 403 } : undefined,
  );
  expect((await refusalOf(sendFiller(site))).message).toContain('Jira would not confirm');
});

test('a recipient who has lost the issue gets neither mail nor note, until it is theirs again', async () => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  await site.run(MINUTE);
  await restrict(site, [DEVELOPER]);
  await site.run(30 * MINUTE);
  expect(sentMail(site).map(({ subject }) => subject)).toEqual(['You have a secure note']);
  expect((await refusalOf(openFiller(site, note))).kind).toBe('forbidden');
  await restrict(site, undefined);
  expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAA' });
});

test('four wrong keys leave the note readable, and a mistyped one costs no try', async () => {
  const site = await startSiteWithIssue();
  const note = await sendNote(site);
  expect((await refusalOf(openNote(site, note, { key: note.key.slice(1) }))).message).toContain('32 letters');
  expect((await refusalOf(openNote(site, note, { key: '0'.repeat(32) }))).message).toContain('4 tries are left');
  await tryWrongKey(site, note);
  await tryWrongKey(site, note);
  expect((await tryWrongKey(site, note)).message).toContain('One try is left');
  expect((await openNote(site, note)).text).toBe(TEXT);
});

test('of many wrong keys at once five are counted, and they destroy the note', async () => {
  const site = await startSiteWithIssue();
  const hook = await noteEndpoint(site);
  const note = await sendFiller(site);
  await Promise.all(range(12).map(() => tryWrongKey(site, note)));
  expect((await refusalOf(openFiller(site, note))).message).toContain('Too many wrong keys');
  await site.run(MINUTE);
  expect(hook.bodies().map(({ data }) => data.triesLeft ?? data.reason)).toEqual([
    undefined,
    4,
    3,
    2,
    1,
    0,
    'wrong_keys',
  ]);
  expect(storedParts(site)).toEqual([]);
});

test('the stored hash does not open the note', async () => {
  const site = await startSiteWithIssue();
  const note = await sendNote(site);
  const [{ verifier_hash: hash }] = await site.sql('SELECT verifier_hash FROM notes');
  const verifier = Buffer.from(hash, 'hex').toString('base64');
  expect(verifier).not.toBe(await verifierOf(note));
  expect((await refusalOf(notesAs(site, SUPPORT)('openNote', { id: note.id, verifier }))).kind).toBe('invalid');
});

test('the sender can delete an unread note, and no other', async () => {
  const site = await startSiteWithIssue();
  const [unread, read] = [await sendFiller(site), await sendFiller(site)];
  await openFiller(site, read);
  const remove = (note) => notesAs(site, DEVELOPER)('deleteNote', note);
  expect(await remove(unread)).toMatchObject({ state: 'deleted', deletionReason: 'sender' });
  expect(storedParts(site)).toEqual([]);
  expect((await refusalOf(openFiller(site, unread))).message).toContain('Its sender deleted it.');
  expect((await refusalOf(remove(read))).message).toBe('This note has already been opened.');
});

test("lists hold one's own notes, newest first, by issue or across issues, and no draft", async () => {
  const site = await startSiteWithIssue();
  await addIssue(site, 2);
  const ids = [];
  for (const options of [{}, { issue: 'DEMO-2' }, { to: ADMIN }, { from: SUPPORT, to: DEVELOPER }]) {
    ids.push((await sendFiller(site, options)).id);
    await site.run(1);
  }
  const draft = await notesAs(site, DEVELOPER, 'DEMO-1')('startNote', START);
  const list = async (user, issue, input) =>
    (await notesAs(site, user, issue)(issue ? 'listIssueNotes' : 'listMyNotes', input)).rows.map(({ id }) =>
      ids.indexOf(id),
    );
  expect(await list(DEVELOPER, 'DEMO-1', { box: 'sent' })).toEqual([2, 0]);
  expect(await list(DEVELOPER, 'DEMO-1', { box: 'received' })).toEqual([3]);
  expect(await list(SUPPORT, undefined, { box: 'received' })).toEqual([1, 0]);
  expect(await list(ADMIN, undefined, { box: 'sent' })).toEqual([]);
  const { iterator } = await notesAs(site, DEVELOPER)('listMyNotes', { box: 'sent', limit: 2 });
  expect(await list(DEVELOPER, undefined, { box: 'sent', iterator })).toEqual([0]);
  expect((await refusalOf(notesAs(site, SUPPORT)('describeNote', draft))).kind).toBe('not_found');
});

test('bad input is refused with its cause, and a sent note cannot be altered', async () => {
  const site = await startSiteWithIssue();
  const call = notesAs(site, DEVELOPER, 'DEMO-1');
  const { id } = await call('startNote', { ...START, parts: 2 });
  const [part, send] = [
    { id, index: 0, data: 'AAAA' },
    { id, verifier: FILLER_VERIFIER, lifetime: '1h' },
  ];
  await call('uploadNotePart', part);
  for (const [operation, payload, cause] of [
    ['startNote', { ...START, title: 'x'.repeat(101) }, 'at most 100 characters'],
    ['startNote', { ...START, title: 'a\r\nb' }, 'one line'],
    ['startNote', { ...START, parts: 8 }, 'too large'],
    ['startNote', { ...START, format: 2 }, 'format'],
    ['startNote', { ...START, recipientId: 'a&b=c' }, 'not an account id'],
    ['uploadNotePart', { ...part, index: 2 }, 'The last part is 1.'],
    ['uploadNotePart', { ...part, data: 'A'.repeat(120_001) }, 'at most 120000'],
    ['uploadNotePart', { ...part, data: 'not base64' }, 'base64'],
    ['sendNote', { ...send, lifetime: '11d' }, 'lifetime'],
    ['sendNote', { ...send, verifier: 'AAAA' }, '32 bytes'],
    ['sendNote', send, 'has not arrived'],
    ['listMyNotes', { box: 'sent', iterator: 'nonsense' }, 'not an iterator'],
  ])
    expect((await refusalOf(call(operation, payload))).message).toContain(cause);
  await call('uploadNotePart', { ...part, index: 1, data: 'BBBB' });
  const note = await call('sendNote', send);
  expect((await refusalOf(call('uploadNotePart', { ...part, data: 'CCCC' }))).message).toContain('already been sent');
  expect(await call('sendNote', { id, verifier: `${'B'.repeat(43)}=`, lifetime: '10d' })).toEqual(note);
  expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAABBBB' });
});

test('a sender gets 30 notes an hour, however they are timed', async () => {
  const site = await startSiteWithIssue();
  const start = (user) => notesAs(site, user, 'DEMO-1')('startNote', START);
  for (const _ of range(29)) await start(DEVELOPER);
  await site.run(2);
  const racing = await Promise.allSettled(range(5).map(() => start(DEVELOPER)));
  expect(racing.filter(({ value }) => value).length).toBeLessThanOrEqual(1);
  await start(DEVELOPER).catch(() => {});
  expect((await refusalOf(start(DEVELOPER))).kind).toBe('rate_limited');
  expect(await site.sql('SELECT id FROM notes')).toHaveLength(30);
  await start(ADMIN);
  await site.run(HOUR);
  await start(DEVELOPER);
});
