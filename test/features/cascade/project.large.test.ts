import { expect, test } from 'vitest';
import { seedJira } from '../../support/seed-jira';
import { HOUR, MINUTE, range, startSite } from '../../support/site';
import { cascaded, eventsOf, OPS, OPTED_IN, WEB } from './support';

const ISSUES = 50_000;
const COMMENTS = 1000;

test('a project of 50,000 issues is indexed and reported across invocations, each deletion once', async () => {
  const site = await startSite();
  const { project, issue, comment } = eventsOf(site);
  await seedJira(
    site,
    range(ISSUES).map((number) => issue('created', OPS, number, 3600)),
    range(COMMENTS).map((id) => comment('created', OPS, id * 50, String(id), 3000)),
  );
  const hook = await site.endpoint(OPTED_IN);
  const beside = await site.endpoint({ eventTypes: ['issue.created'] });
  await site.call('POST', '/cascade/backfill');
  await site.run(3 * HOUR);
  expect(await site.call('GET', '/cascade/backfill')).toMatchObject({ status: 'complete', indexed: ISSUES + COMMENTS });

  const reporters = new Set();
  site.intercept(({ kind, body, invocation }) => {
    if (kind !== 'sql' || !body.includes('insert into messages') || !body.includes('cascadedFrom')) return undefined;
    const isNew = !reporters.has(invocation);
    reporters.add(invocation);
    return isNew && reporters.size === 2 ? { kill: 'after' } : undefined;
  });
  await site.emit(project('deleted', OPS));
  await site.run(30);
  await site.emit(issue('created', WEB, ISSUES + 1));
  await site.run(10);
  expect(beside.requests).toHaveLength(1);
  await site.run(30 * MINUTE);

  const expected = [
    ...range(ISSUES).map((number) => `issue OPS-${number}`),
    ...range(COMMENTS).map((id) => `comment ${id}`),
  ];
  expect([...new Set(cascaded(hook))]).toEqual(expected.sort());
  expect(new Set(hook.requests.map(({ id }) => id)).size).toBe(expected.length);
  expect(reporters.size).toBeGreaterThan(2);
});
