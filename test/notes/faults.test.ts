import { expect, test } from 'vitest';
import { DEVELOPER, SUPPORT } from '../../sandbox/jira/people';
import { issueDeleted } from '../../sandbox/jira/sample-events';
import { withEachKill } from '../support/each-kill';
import { MINUTE } from '../support/site';
import {
  addIssue,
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
} from './support';

const inResolver = ({ invocation }) => invocation.functionKey === 'notes-resolver';
/** The pipeline's own calls are killed in its own tests. */
const inNotesJob = (call) =>
  !inResolver(call) && (call.kind === 'jira' || /`notes`|note:|note-settings|secure_note|"notes\./.test(call.body));
const isClaim = ({ body }) => body.includes('claim_token` = ?');
const ignore = () => undefined;

/** The stored state, the ciphertext and the published events must tell one story. Gives it. */
async function consistentStory(site) {
  const [note] = await site.sql('SELECT state, wrong_keys FROM notes');
  const { state = 'abandoned', wrong_keys: wrongKeys = 0 } = note ?? {};
  const messages = await site.sql(
    "SELECT type FROM messages WHERE type LIKE 'secure_note.%' AND state = 'routed' ORDER BY tiebreak",
  );
  const story = messages.map(({ type }) => type.split('.')[1]);
  const ending = state === 'unread' ? [] : [state];
  expect(story).toEqual(state === 'abandoned' ? [] : ['created', ...Array(wrongKeys).fill('unlock_failed'), ...ending]);
  expect(storedParts(site).length > 0).toBe(state === 'unread');
  return story.join(' ');
}

/** Gives the different stories that the kills led to. */
async function storiesOfKills(counts, act, minutes = 7) {
  const stories = new Set();
  await withEachKill(async (site) => {
    await addIssue(site, 1);
    const note = await sendFiller(site);
    // Past the note's own follow-ups, which would otherwise make up for a lost one.
    await site.run(3 * MINUTE);
    return async () => {
      const answer = await act(site, note).catch(ignore);
      await site.run(minutes * MINUTE);
      const story = await consistentStory(site);
      if (answer?.ciphertext) expect(story).toBe('created viewed');
      if (/(created|failed)$/.test(story)) expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAA' });
      stories.add(story);
    };
  }, counts);
  return [...stories].sort();
}

test('a kill at any call of sending leaves a whole note that is announced, or nothing', async () => {
  const stories = new Set();
  await withEachKill(async (site) => {
    await addIssue(site, 1);
    return async () => {
      await sendFiller(site).catch(ignore);
      await site.run(15 * MINUTE);
      const story = await consistentStory(site);
      expect(sentMail(site)).toHaveLength(story ? 1 : 0);
      stories.add(story);
    };
  }, inResolver);
  expect([...stories].sort()).toEqual(['', 'created']);
});

test.each([
  ['opening', openFiller, 'created viewed'],
  ['a wrong key', tryWrongKey, 'created unlock_failed'],
  ['deleting', (site, note) => notesAs(site, DEVELOPER)('deleteNote', note), 'created deleted'],
])('a kill at any call of %s does all of it or none', async (_, act, story) => {
  let isActing = false;
  const acting = async (site, note) => {
    isActing = true;
    return act(site, note).finally(() => (isActing = false));
  };
  expect(await storiesOfKills((call) => isActing && inResolver(call), acting)).toEqual(['created', story]);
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

test.each([
  ['KVS', ({ path }) => path.endsWith('secret/get')],
  ['SQL', isClaim],
  ['Jira', ({ kind }) => kind === 'jira'],
])('a fault in %s before the claim leaves the note readable, with all its tries', async (_, fails) => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  const mend = site.intercept((call) => (fails(call) ? { fail: 'before' } : undefined));
  expect((await refusalOf(openFiller(site, note))).kind).toBe('fault');
  mend();
  expect((await notesAs(site, SUPPORT)('describeNote', note)).wrongKeys).toBe(0);
  expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAA' });
});

test.each([
  ['has committed', [{ fail: 'after' }]],
  ['commits later', [{ commitAfterMs: 3000 }]],
  ['has committed, and fails again', [{ fail: 'after' }, { fail: 'before' }]],
])('a claim that times out and %s still hands the note over, once', async (_, faults) => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  site.intercept((call) => (isClaim(call) ? faults.shift() : undefined));
  expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAA' });
  await site.run(MINUTE);
  expect(await consistentStory(site)).toBe('created viewed');
});

test('an open whose claim times out does not take the win of another for its own', async () => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  const faults = [{ delayBeforeMs: 0 }, { fail: 'after' }];
  site.intercept((call) =>
    isClaim(call) ? faults.shift() : call.path.endsWith('secret/get') ? { delayAfterMs: 500 } : undefined,
  );
  const outcomes = await Promise.allSettled([openFiller(site, note), openFiller(site, note)]);
  expect(faults).toEqual([]);
  expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
});

test('faults in everything after the claim do not keep the note from its reader', async () => {
  const site = await startSiteWithIssue();
  const note = await sendFiller(site);
  await site.run(3 * MINUTE);
  let isClaimed = false;
  site.intercept((call) => {
    if (isClaimed && inResolver(call)) return { fail: 'before' };
    isClaimed ||= isClaim(call);
    return undefined;
  });
  expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAA' });
  expect(storedParts(site)).toHaveLength(1);
  await site.run(7 * MINUTE);
  expect(await consistentStory(site)).toBe('created viewed');
});

test('the sender still gets the key when the answers to an upload and to the sending are lost', async () => {
  const site = await startSiteWithIssue();
  const toKill = [({ path }) => path.endsWith('secret/set'), ({ body }) => body.includes('update `notes`')];
  site.intercept((call) => (toKill[0]?.(call) && toKill.shift() ? { kill: 'after' } : undefined));
  const note = await sendNote(site);
  expect(toKill).toEqual([]);
  expect((await openNote(site, note)).text).toBe(TEXT);
  await site.run(MINUTE);
  expect(await consistentStory(site)).toBe('created viewed');
});
