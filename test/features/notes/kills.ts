import { expect } from 'vitest';
import { withEachKill } from '../../support/each-kill';
import { MINUTE } from '../../support/site';
import { addIssue, openFiller, sendFiller, storedParts } from './support';

export const inResolver = ({ invocation }) => invocation.functionKey === 'notes-resolver';

/** The stored state, the ciphertext and the published events must tell one story. Gives it. */
export async function consistentStory(site) {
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
export async function storiesOfKills(counts, act, minutes = 7) {
  const stories = new Set();
  await withEachKill(async (site) => {
    await addIssue(site, 1);
    const note = await sendFiller(site);
    // Past the note's own follow-ups, which would otherwise make up for a lost one.
    await site.run(3 * MINUTE);
    return async () => {
      const answer = await act(site, note).catch(() => undefined);
      await site.run(minutes * MINUTE);
      const story = await consistentStory(site);
      if (answer?.ciphertext) expect(story).toBe('created viewed');
      if (/(created|failed)$/.test(story)) expect(await openFiller(site, note)).toEqual({ ciphertext: 'AAAA' });
      stories.add(story);
    };
  }, counts);
  return [...stories].sort();
}

/** Kills only the resolver's calls, and only while `act` runs. */
export function storiesOfResolverKills(act) {
  let isActing = false;
  return storiesOfKills(
    (call) => isActing && inResolver(call),
    (site, note) => {
      isActing = true;
      return act(site, note).finally(() => (isActing = false));
    },
  );
}
