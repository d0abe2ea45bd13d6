import { expect, test } from 'vitest';
import { issueCreated, issueTransitioned } from '../../../sandbox/jira/sample-events';
import { seedJira } from '../../support/seed-jira';
import { MINUTE, range, startSite } from '../../support/site';
import { arrange, CASES, DATA, expectOnceWithEachKill, outcomesOf } from './scenarios';
import { actionsOf, addSource, issuesOf, TRANSITION } from './support';

const isWrite = ({ kind, body }) => kind === 'jira' && /"(summary|body|transition)":/.test(body);
function onFirstWrite(site, fault) {
  const remove = site.intercept((call) => (isWrite(call) && remove() ? fault : undefined));
}

test('a kill at any step of creating an issue leaves one issue', () => expectOnceWithEachKill(CASES[0]));

test.each(CASES)('$rule.operation runs once when the write fails, loses its answer or lands late', async (kind) => {
  for (const fault of [{ fail: 'before' }, { fail: 'after', status: 504 }, { commitAfterMs: 200_000 }]) {
    const site = await startSite();
    const scenario = await arrange(site, kind);
    onFirstWrite(site, fault);
    await scenario();
    await site.close();
  }
});

test('an issue is found again though search has not indexed it, among many others', async () => {
  const site = await startSite();
  const source = await addSource(site);
  await seedJira(site, issueCreated(1, site.now() - 86_400_000));
  await seedJira(
    site,
    range(120, 2).map((number) => issueCreated(number, site.now())),
  );
  onFirstWrite(site, { fail: 'after' });

  await source.send();
  await site.run(20);
  expect(await actionsOf(site)).toMatchObject([{ status: 'completed', issueKey: 'DEMO-122' }]);
  expect(site.sandbox.jira.index.snapshot().has('10122')).toBe(false);
  expect(issuesOf(site)).toHaveLength(122);
});

test('an issue that Jira fails to read back is not created again', async () => {
  const site = await startSite();
  const source = await addSource(site);
  onFirstWrite(site, { fail: 'after' });
  await source.act();
  const { unreadableIssues } = site.sandbox.jira;
  unreadableIssues.add(issuesOf(site)[0].id);
  await site.run(11 * MINUTE);
  expect(issuesOf(site)).toHaveLength(1);

  unreadableIssues.clear();
  await site.run(11 * MINUTE);
  expect(await actionsOf(site)).toMatchObject([{ status: 'completed', issueKey: 'DEMO-1' }]);
  expect(issuesOf(site)).toHaveLength(1);
});

test('an issue is found again beside one that Jira cannot read, and behind an old one that was moved in', async () => {
  const site = await startSite();
  const source = await addSource(site);
  await seedJira(site, issueCreated(1, site.now()));
  site.sandbox.jira.unreadableIssues.add('10001');
  onFirstWrite(site, { fail: 'after' });
  await source.act();
  await seedJira(site, issueCreated(3, site.now(), { created: '2020-01-01T00:00:00.000+0000' }));
  await site.run(11 * MINUTE);
  expect(await actionsOf(site)).toMatchObject([{ status: 'completed', issueKey: 'DEMO-2' }]);
  expect(issuesOf(site)).toHaveLength(3);
});

test('a transition that meets another under way is tried again', async () => {
  const site = await startSite();
  const source = await addSource(site, TRANSITION);
  await seedJira(site, issueCreated(1, site.now()), issueTransitioned(1, site.now()));
  expect(await source.act(DATA)).toMatchObject({ status: 'queued', reason: expect.stringContaining('409') });
  await site.run(15);
  expect(await outcomesOf(site)).toEqual(['action.completed']);
  expect(issuesOf(site)[0].fields.status.name).toBe('Done');
});

test('a transition whose answer was lost is not made again after someone has moved the issue on', async () => {
  const site = await startSite();
  await seedJira(site, issueCreated(1, site.now()));
  const source = await addSource(site, TRANSITION);
  onFirstWrite(site, { fail: 'after' });
  await source.act(DATA);
  await seedJira(site, issueTransitioned(1, site.now()));
  await site.run(11 * MINUTE);

  expect(await outcomesOf(site)).toEqual(['action.completed']);
  expect(issuesOf(site)[0].fields.status.name).toBe('In Progress');
});

test("Jira's Retry-After is waited out", async () => {
  const site = await startSite();
  const source = await addSource(site);
  onFirstWrite(site, { fail: 'before', status: 429, headers: { 'retry-after': '90' } });
  expect((await source.act()).reason).toMatch(/tried again. Jira answered 429/);
  await site.run(80);
  expect(issuesOf(site)).toEqual([]);
  await site.run(20);
  expect(await actionsOf(site)).toMatchObject([{ status: 'completed', reason: null }]);
});
