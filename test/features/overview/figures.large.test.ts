import { format } from 'mysql2';
import { expect, test } from 'vitest';
import { seedAttempts, seedDeliveries, startAdminSite } from '../../admin/support';
import { range } from '../../support/site';

const WEEK_MS = 7 * 86_400_000;

test('with 500,000 attempts and deliveries stored, no statement of a screen reads much of them', async () => {
  const site = await startAdminSite();
  const ids = [];
  for (const _ of range(5)) ids.push((await site.endpoint()).id);
  for (const id of ids) {
    await seedAttempts(site, id, 100_000, site.now() - WEEK_MS, 6000);
    await seedDeliveries(site, id, 100_000, site.now() - WEEK_MS, 6000);
  }
  await site.sql('ANALYZE TABLE attempts, deliveries');

  const startedAt = performance.now();
  let looks = 1;
  while ((await site.admin('getOverview', { hours: 720 })).countedUntil !== null) looks += 1;
  expect(looks).toBeGreaterThan(1);
  process.stdout.write(`Counting from nothing: ${looks} calls, ${Math.round(performance.now() - startedAt)} ms\n`);
  await site.admin('getOverview', { hours: 720 });

  /** MariaDB's ANALYZE runs a statement again, and says how many rows it read from each table. */
  async function bounded(name, payload) {
    const statements = [];
    const stop = site.observe(({ kind, body }) => kind === 'sql' && statements.push(JSON.parse(body)));
    const askedAt = performance.now();
    const value = await site.admin(name, payload);
    const ms = Math.round(performance.now() - askedAt);
    stop();
    let mostRows = 0;
    for (const { query, params } of statements.filter(({ query }) => query.startsWith('select')))
      for (const step of await site.sql(`ANALYZE ${format(query, params)}`))
        mostRows = Math.max(mostRows, Number(step.r_rows));
    const cost = `${name} ${Object.keys(payload)}: ${statements.length} statements, at most ${mostRows} rows, ${ms} ms`;
    process.stdout.write(`${cost}\n`);
    expect.soft(mostRows, cost).toBeLessThanOrEqual(50_000);
    expect.soft(statements.length, cost).toBeLessThan(15);
    return value;
  }

  expect(await bounded('getOverview', { hours: 720 })).toMatchObject({ delivered: 450_000, failed: 50_000 });
  await bounded('getQueueHealth', {});
  const [endpointId] = ids;
  const until = site.now() - WEEK_MS / 2;
  for (const filter of [
    {},
    { until },
    { status: 'failed' },
    { endpointId },
    { endpointId, status: 'failed' },
    { endpointId, status: 'delivered', until },
    { type: 'issue.created' },
  ])
    expect((await bounded('findDeliveries', filter)).rows).toHaveLength(25);
  expect(await bounded('findDeliveries', { type: 'sprint.started' })).toMatchObject({ rows: [], done: false });
  expect((await bounded('findDeliveries', { issueKey: 'DEMO-1' })).rows).toEqual([]);
  expect((await bounded('exportDeliveries', {})).rows).toBe(5000);
});
