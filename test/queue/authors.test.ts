import { expect, test } from 'vitest';
import { DEVELOPER, SUPPORT } from '../../sandbox/jira/people';
import { issueEdited } from '../../sandbox/jira/sample-events';
import { expectToFitCatalog } from '../support/catalog';
import { MINUTE, startSite } from '../support/site';

test("a merged change keeps its author and time, and the Jira format never merges two people's edits", async () => {
  const site = await startSite();
  const standard = await site.endpoint();
  const jira = await site.endpoint({ options: { format: 'jira', ordered: true } });
  const start = site.now();
  const authors = [DEVELOPER, DEVELOPER, SUPPORT, undefined, DEVELOPER];
  await site.emit(
    authors.map((atlassianId, edit) => ({ ...issueEdited(1, start + edit, edit), atlassianId })).reverse(),
  );
  await site.run(MINUTE);

  const [merged] = standard.bodies();
  expect(merged.data.changelog.items.map(({ author, at }) => [author, at])).toEqual(
    authors.map((accountId, edit) => [accountId ? { accountId } : null, new Date(start + edit).toISOString()]),
  );
  expectToFitCatalog(merged);
  expect(jira.bodies().map(({ user, changelog }) => [user?.accountId, changelog.items.length])).toEqual([
    [DEVELOPER, 2],
    [SUPPORT, 1],
    [undefined, 1],
    [DEVELOPER, 1],
  ]);
});
