import { expect, test } from 'vitest';
import { seedJira } from '../../support/seed-jira';
import { DAY, MINUTE, range, startSite } from '../../support/site';
import { cascaded, eventsOf, OPS, OPTED_IN, WEB } from './support';

async function start(issues) {
  const site = await startSite();
  const events = eventsOf(site);
  await seedJira(
    site,
    range(issues).map((number) => events.issue('created', OPS, number, 3600)),
  );
  const hook = await site.endpoint(OPTED_IN);
  const indexed = async () => (await site.sql('SELECT id FROM cascade_index')).map(({ id }) => id);
  return { site, hook, ...events, indexed, state: () => site.call('GET', '/cascade/backfill') };
}

const isSearch = ({ path }) => path.endsWith('/search/jql');

test('the backfill starts by itself and finds what existed before, past the first page of every list', async () => {
  const { site, hook, project, issue, comment, ofIssue, ofProject, state } = await start(2);
  await seedJira(
    site,
    range(101).map((number) => project('created', { id: String(30_000 + number), key: `A${number}` })),
    range(105).map((id) => comment('created', OPS, 1, String(id), 3000)),
    range(21).map((id) => ofIssue('created', 'worklog', 2, String(id), 3000)),
    ofIssue('created', 'attachment', 2, '1', 3000),
    ofProject('created', 'version', OPS, '1'),
    ofProject('created', 'component', OPS, '1'),
  );
  await site.emit(issue('created', WEB, 900));
  await site.run(5 * MINUTE);
  expect(await state()).toMatchObject({ status: 'complete', projects: { total: 104, done: 104 }, skipped: 0 });
  await site.emit(project('deleted', OPS));
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(
    [
      ...['issue OPS-1', 'issue OPS-2', 'attachment 1', 'version 1', 'component 1'],
      ...range(105).map((id) => `comment ${id}`),
      ...range(21).map((id) => `worklog ${id}`),
    ].sort(),
  );
});

test('what search had not indexed when the backfill read it is found afterwards', async () => {
  const { site, issue, comment, indexed, state } = await start(1);
  await seedJira(site, issue('created', OPS, 2), comment('created', OPS, 1, '7'));
  await site.call('POST', '/cascade/backfill');
  await site.run(MINUTE);
  expect([(await state()).status, await indexed()]).toEqual(['complete', ['issue:10001']]);
  await site.run(10 * MINUTE);
  expect((await indexed()).sort()).toEqual(['comment:7', 'issue:10001', 'issue:10002']);
});

test('it resumes where it was after a kill and after throttling', async () => {
  const { site, indexed, state } = await start(250);
  const faults = [
    undefined,
    { kill: 'after' },
    undefined,
    { fail: 'before', status: 429, headers: { 'retry-after': '900' } },
  ];
  let searches = 0;
  site.intercept((call) => (isSearch(call) && call.body.includes(OPS.id) ? faults[searches++] : undefined));
  await site.call('POST', '/cascade/backfill');
  await site.run(10 * MINUTE);
  expect(await state()).toMatchObject({
    status: 'waiting',
    indexed: 200,
    projects: { total: 2, done: 1 },
    problem: expect.stringContaining('429'),
  });
  await site.run(15 * MINUTE);
  expect(await state()).toMatchObject({ status: 'complete', indexed: 250, problem: null });
  expect([(await indexed()).length, searches]).toEqual([250, 5]);
});

test('a refused page token begins the project again', async () => {
  const { site, indexed, state } = await start(150);
  const faults = [{ fail: 'before', status: 400 }];
  site.intercept((call) => (isSearch(call) && call.body.includes('nextPageToken') ? faults.shift() : undefined));
  await site.call('POST', '/cascade/backfill');
  await site.run(3 * MINUTE);
  expect(await state()).toMatchObject({ status: 'complete', skipped: 0 });
  expect([(await indexed()).length, faults]).toEqual([150, []]);
});

test('a project that Jira refuses is passed over and shown, and a restart reads it', async () => {
  const { site, issue, indexed, state } = await start(1);
  await seedJira(site, issue('created', WEB, 2));
  const allow = site.intercept((call) =>
    isSearch(call) && call.body.includes(OPS.id) ? { fail: 'before', status: 403 } : undefined,
  );
  await site.call('POST', '/cascade/backfill');
  await site.run(20 * MINUTE);
  expect(await state()).toMatchObject({ status: 'complete', skipped: 1, problem: expect.stringContaining('403') });
  expect(await indexed()).toEqual(['issue:10002']);
  allow();
  expect((await site.call('POST', '/cascade/backfill')).status).toBe('running');
  await site.run(MINUTE);
  expect(await state()).toMatchObject({ status: 'complete', skipped: 0, indexed: 2 });
});

test('a page that was read before a deletion and stored after it brings nothing back', async () => {
  const { site, hook, issue, comment } = await start(1);
  await seedJira(site, comment('created', OPS, 1, '7', 300));
  site.intercept((call) => (isSearch(call) && call.body.includes(OPS.id) ? { delayAfterMs: 40_000 } : undefined));
  await site.call('POST', '/cascade/backfill');
  await site.run(10);
  await site.emit(issue('deleted', OPS, 1));
  await site.run(20);
  expect(cascaded(hook)).toEqual([]);
  await site.run(MINUTE);
  expect(cascaded(hook)).toEqual(['comment 7']);
});

test('old deletions leave the index, and all of it goes once nobody opts in', async () => {
  const { site, hook, issue, indexed } = await start(2);
  await site.emit(issue('deleted', OPS, 1, 8 * DAY));
  await site.run(DAY + 10 * MINUTE);
  expect(await indexed()).toEqual(['issue:10002']);
  await site.call('PATCH', hook.path, { options: { cascadeDeletes: false } });
  await site.run(DAY);
  expect(await indexed()).toEqual([]);
  expect(await site.sql("SELECT id FROM jobs WHERE kind = 'cascade.index'")).toEqual([]);
});
