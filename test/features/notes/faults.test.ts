import { expect, test } from 'vitest';
import { SUPPORT } from '../../../sandbox/jira/people';
import { MINUTE } from '../../support/site';
import { consistentStory, inResolver, storiesOfResolverKills } from './kills';
import {
  isClaim,
  notesAs,
  openFiller,
  openNote,
  refusalOf,
  sendFiller,
  sendNote,
  startSiteWithIssue,
  storedParts,
  TEXT,
} from './support';

test('a kill at any call of opening does all of it or none', async () => {
  expect(await storiesOfResolverKills(openFiller)).toEqual(['created', 'created viewed']);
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
