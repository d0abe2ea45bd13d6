import { expect, test } from 'vitest';
import { expectToFitCatalog } from '../../support/catalog';
import { withEachKill } from '../../support/each-kill';
import { seedJira } from '../../support/seed-jira';
import { MINUTE, range, seededRandom, shuffled, startSite } from '../../support/site';
import { cascaded, eventsOf, OPS, OPTED_IN, WEB } from './support';

/** An opted-in endpoint on a site whose backfill is over, so that the index learns only from events. */
async function arrange(site) {
  const hook = await site.endpoint(OPTED_IN);
  await site.call('POST', '/cascade/backfill');
  await site.run(5);
  return { site, hook, ...eventsOf(site) };
}

const start = async () => arrange(await startSite());

test("a project's deletion reports all that was in it, to those who opted in", async () => {
  const { site, hook, project, issue, comment, ofIssue, ofProject } = await start();
  const plain = await site.endpoint({ eventTypes: OPTED_IN.eventTypes });
  const [ops, web] = [
    await site.endpoint({ options: { cascadeDeletes: true, projects: ['OPS'] } }),
    await site.endpoint({ options: { cascadeDeletes: true, projects: ['WEB'] } }),
  ];
  await site.emit(
    issue('created', OPS, 1),
    issue('created', WEB, 2),
    comment('created', OPS, 1, '7'),
    comment('created', WEB, 2, '70'),
    ofIssue('created', 'worklog', 1, '8'),
    ofIssue('created', 'attachment', 1, '9'),
    ofProject('created', 'version', OPS, '5'),
    ofProject('created', 'component', OPS, '6'),
    project('softdeleted', OPS),
  );
  await site.run(MINUTE);
  expect(hook.requests).toEqual([]);
  const deletedAt = new Date(site.now()).toISOString();
  await site.emit(project('deleted', OPS));
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(['attachment 9', 'comment 7', 'component 6', 'issue OPS-1', 'version 5', 'worklog 8']);
  expect([cascaded(ops), cascaded(web), plain.requests]).toEqual([cascaded(hook), [], []]);
  hook.bodies().forEach(expectToFitCatalog);
  expect(hook.bodies().find(({ type }) => type === 'comment.deleted')).toMatchObject({
    timestamp: deletedAt,
    data: { cascadedFrom: { type: 'issue', id: '10001' }, issue: { key: 'OPS-1', fields: { project: OPS } } },
  });
  expect(hook.bodies().find(({ type }) => type === 'version.deleted').data.version.name).toBe('Named 5');
});

test('what Jira has reported as deleted is not reported again, in any order of arrival', async () => {
  const { site, hook, project, issue, comment, ofIssue, ofProject } = await start();
  const random = seededRandom(7);
  const expected = [];
  for (const round of range(6)) {
    const [own, n] = [{ id: String(20_000 + round), key: `P${round}` }, round * 10];
    const events = [
      issue('created', own, n, 60),
      issue('created', own, n + 1, 60),
      comment('created', own, n, `${n}1`, 50),
      comment('created', own, n, `${n}2`, 50),
      comment('deleted', own, n, `${n}2`, 40),
      ofIssue('created', 'worklog', n + 1, `${n}3`, 40),
      ofProject('created', 'version', own, `${n}4`),
      ofProject('merged', 'version', own, `${n}4`),
      issue('deleted', own, n, 30),
      project('deleted', own),
    ];
    for (const event of shuffled(events, random)) {
      await site.emit(event);
      await site.run(0.5);
    }
    expected.push(`comment ${n}1`, `issue ${own.key}-${n + 1}`, `worklog ${n}3`);
  }
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(expected.sort());
});

test("a child that arrives long after its parent's deletion is still reported, once", async () => {
  const { site, hook, project, issue, comment } = await start();
  const [late, deletion] = [comment('created', OPS, 1, '7', 5), project('deleted', OPS)];
  await site.emit(issue('created', OPS, 1, 10));
  await site.emit(deletion);
  await site.run(15 * MINUTE);
  await site.emit(late, deletion);
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(['comment 7', 'issue OPS-1']);
});

test('a moved issue goes with its new project, even if an older event comes after the move', async () => {
  const { site, hook, project, issue, comment } = await start();
  await site.emit(issue('updated', WEB, 1, 10));
  await site.run(5);
  await site.emit(comment('created', OPS, 1, '7', 60));
  await site.run(5);
  await site.emit(project('deleted', WEB));
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(['comment 7', 'issue WEB-1']);
});

test('an issue whose move was never announced is not reported with its old project', async () => {
  const { site, hook, project, issue } = await start();
  await site.emit(issue('created', OPS, 1, 60), issue('created', OPS, 2, 60));
  await seedJira(site, issue('updated', WEB, 1));
  await site.emit(project('deleted', { ...OPS, key: 'RENAMED' }));
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(['issue RENAMED-2']);
  await site.emit(project('deleted', WEB));
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(['issue RENAMED-2', 'issue WEB-1']);
});

test('an issue that Jira has but cannot read is not reported as deleted, and holds up no other', async () => {
  const { site, hook, project, issue } = await start();
  // The backfill's second pass would find the move.
  await site.run(11 * MINUTE);
  await site.emit(issue('created', OPS, 1, 60), issue('created', OPS, 2, 60));
  const move = issue('updated', WEB, 1);
  await seedJira(site, move);
  site.sandbox.jira.unreadableIssues.add(move.issue.id);
  await site.emit(project('deleted', OPS));
  await site.run(MINUTE);
  expect.soft(cascaded(hook)).toEqual(['issue OPS-2']);
  await site.run(10 * MINUTE);
  expect(cascaded(hook)).toEqual(['issue OPS-2']);
  expect((await site.call('GET', '/cascade/backfill')).deletions.problem).toContain(move.issue.id);
  site.sandbox.jira.unreadableIssues.clear();
  await site.run(6 * MINUTE);
  expect(cascaded(hook)).toEqual(['issue OPS-2']);
  expect((await site.call('GET', '/cascade/backfill')).deletions).toEqual({ pending: false, problem: null });
});

test("while Jira is down a project's issues wait, and an issue's children do not", async () => {
  const { site, hook, project, issue, comment } = await start();
  await site.emit(issue('created', OPS, 1), comment('created', WEB, 2, '7'));
  const recover = site.intercept(({ kind }) => (kind === 'jira' ? { fail: 'before', status: 503 } : undefined));
  await site.emit(project('deleted', OPS), issue('deleted', WEB, 2));
  await site.run(2 * MINUTE);
  expect(cascaded(hook)).toEqual(['comment 7']);
  expect((await site.call('GET', '/cascade/backfill')).deletions).toEqual({
    pending: true,
    problem: expect.stringContaining('503'),
  });
  recover();
  await site.run(3 * MINUTE);
  expect(cascaded(hook)).toEqual(['comment 7', 'issue OPS-1']);
  expect((await site.call('GET', '/cascade/backfill')).deletions).toEqual({ pending: false, problem: null });
});

test('a kill at any write of a cascade neither loses nor doubles a deletion', async () => {
  const isCascadeWrite = ({ body }) =>
    /(insert into|update) `cascade_index`|insert into `jobs`|cascadedFrom/.test(body) && !body.startsWith('{"type"');
  await withEachKill(async (fresh) => {
    const { site, hook, project, comment } = await arrange(fresh);
    await site.emit(comment('created', OPS, 1, '7'));
    await site.run(1);
    return async () => {
      await site.emit(project('deleted', OPS));
      await site.run(8 * MINUTE);
      expect(cascaded(hook)).toEqual(['comment 7', 'issue OPS-1']);
    };
  }, isCascadeWrite);
});

test('with nobody opted in, nothing is indexed or asked', async () => {
  const site = await startSite();
  const { project, comment } = eventsOf(site);
  const hook = await site.endpoint();
  const calls = [];
  site.observe(({ body, path }) => calls.push(path + body));
  await site.emit(comment('created', OPS, 1, '7'), project('deleted', OPS));
  await site.run(10 * MINUTE);
  expect(hook.requests).toHaveLength(2);
  expect(calls.filter((call) => /cascade[_.]|\/project\//.test(call))).toEqual([]);
  expect((await site.call('GET', '/cascade/backfill')).status).toBe('off');
  expect((await site.api('POST', '/cascade/backfill')).status).toBe(409);
});
