import { expect, test } from 'vitest';
import { range } from '../support/site';
import { seedAttempts, seedDeliveries, startAdminSite } from './support';

const WEEK_MS = 7 * 86_400_000;

test('with 500,000 attempts and deliveries stored, each screen takes a bounded number of statements', async () => {
  const site = await startAdminSite();
  const ids = [];
  for (const _ of range(5)) ids.push((await site.endpoint()).id);
  for (const id of ids) {
    await seedAttempts(site, id, 100_000, site.now() - WEEK_MS, 6000);
    await seedDeliveries(site, id, 100_000, site.now() - WEEK_MS, 6000);
  }
  const costs = [];
  async function measured(name, payload) {
    const [statements, startedAt] = [site.meters.sqlStatements, performance.now()];
    const value = await site.admin(name, payload);
    costs.push({
      call: `${name} ${Object.keys(payload)}`,
      statements: site.meters.sqlStatements - statements,
      ms: Math.round(performance.now() - startedAt),
    });
    return value;
  }

  let looks = 1;
  while ((await measured('getOverview', { hours: 720 })).countedUntil !== null) looks += 1;
  expect(looks).toBeGreaterThan(1);
  expect(await measured('getOverview', { hours: 720 })).toMatchObject({ delivered: 450_000, failed: 50_000 });
  expect(costs.at(-1).statements).toBeLessThan(10);
  for (const filter of [
    {},
    { status: 'failed' },
    { endpointId: ids[0] },
    { endpointId: ids[0], status: 'failed' },
    { type: 'issue.created' },
  ])
    expect((await measured('findDeliveries', filter)).rows).toHaveLength(25);
  expect(await measured('findDeliveries', { type: 'sprint.started' })).toMatchObject({ rows: [], done: false });
  expect((await measured('findDeliveries', { issueKey: 'DEMO-1' })).rows).toEqual([]);
  expect((await measured('exportDeliveries', {})).rows).toBe(5000);
  expect(Math.max(...costs.map(({ statements }) => statements))).toBeLessThan(25);
  process.stdout.write(
    costs.map(({ call, statements, ms }) => `${call}: ${statements} statements, ${ms} ms\n`).join(''),
  );
});
