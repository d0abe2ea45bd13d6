import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { expectToFitCatalog } from '../../support/catalog';
import { HOUR, MINUTE, startSite } from '../../support/site';
import { inEnvironment, post, startSiteShowing, storedNumbers, withoutSweeps } from './support';

const MIB = 1024 * 1024;

/**
 * A development site, whose cap is 128 MiB, with messages that are recorded as 9 MiB each: `outcomes` says what became of
 * each, oldest first. The statistics say that it is nearly full, and go on saying so. storage.large.test.ts uses real bytes.
 */
async function siteWith(outcomes, environmentType = 'DEVELOPMENT') {
  const statistics = `(SELECT DATABASE() table_schema, 'messages' table_name, ${127 * MIB} data_length, 0 index_length) t`;
  const site = withoutSweeps(await startSiteShowing((text) => text.replace('information_schema.tables', statistics)));
  inEnvironment(site, environmentType);
  const alerts = await site.endpoint({ eventTypes: ['storage.*'] });
  await site.endpoint({ eventTypes: ['order.s'] });
  await site.endpoint({ eventTypes: ['order.f'], answer: 400, options: { retrySeconds: [] } });
  await site.endpoint({ eventTypes: ['order.p'], options: { delaySeconds: 24 * HOUR } });
  await site.run(6 * MINUTE);
  for (const [index, outcome] of [...outcomes].entries()) {
    await post(site, { n: index + 1 }, `order.${outcome}`);
    await site.run(1);
  }
  await site.sql(`UPDATE messages SET bytes = ${9 * MIB} WHERE source = 'api'`);
  await site.sandbox.kvs.stored.delete('value/storage-use');
  return { site, alerts };
}

test('over 80% the oldest successes go, but no failure, no pending work and none of the last hour, and it warns', async () => {
  const { site, alerts } = await siteWith('pfsssssssfsp');
  await site.run(HOUR);
  expect(await storedNumbers(site)).toHaveLength(12);
  expect(alerts.bodies()).toMatchObject([{ data: { limitBytes: 128 * MIB, removedSuccesses: 0 } }]);
  expectToFitCatalog(alerts.bodies()[0]);

  await site.run(3 * HOUR);
  expect(await storedNumbers(site)).toEqual([1, 2, 6, 7, 8, 9, 10, 11, 12]);
  const { storage, warnings } = await site.call('GET', '/queue-health');
  expect(storage.usedBytes / MIB).toBeCloseTo(81, 0);
  // The fourth is the alert about the first failed delivery.
  expect(warnings).toEqual([expect.stringMatching(/84% full.*4 successful, 0 failed/)]);
});

test('over 90% with no success left, the oldest failures go too', async () => {
  const { site, alerts } = await siteWith('ppfffsffffppppp');
  await site.run(2 * HOUR);
  expect(await storedNumbers(site)).toEqual([1, 2, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
  expect(alerts.bodies().at(-1).data).toMatchObject({ removedFailures: 2 });
});

test('the same log is far below the cap of production', async () => {
  const { site, alerts } = await siteWith('ssssssssssss', 'PRODUCTION');
  await site.run(2 * HOUR);
  expect(await storedNumbers(site)).toHaveLength(12);
  expect(alerts.requests).toEqual([]);
  expect((await site.call('GET', '/queue-health')).storage).toMatchObject({
    limitBytes: 1024 * MIB,
    lastWarning: null,
  });
});

test('where the statistics cannot be read, the rows are added up', async () => {
  const { site } = await siteWith('ssssssssssss');
  site.intercept(({ body }) => (body.includes('information_schema.tables') ? { fail: 'before' } : undefined));
  await site.run(2 * HOUR);
  expect(await storedNumbers(site)).toEqual([4, 5, 6, 7, 8, 9, 10, 11, 12]);
});

test("large texts count, though the database's statistics leave them out", async () => {
  const site = withoutSweeps(await startSite());
  await site.endpoint({ options: { transform: '{"once": filler}' } });
  // It does not compress, so the body that is made of it is as large.
  const filler = randomBytes(168_750).toString('base64');
  await post(site, { filler });
  await site.run(2 * HOUR);
  const { storage } = await site.call('GET', '/queue-health');
  await site.sql(`INSERT INTO event_types VALUES ('large', 0, CONCAT('"', REPEAT('x', 1000000), '"'), 0, 0)`);
  await post(site, { filler });
  await site.run(HOUR);
  const grown = (await site.call('GET', '/queue-health')).storage.usedBytes - storage.usedBytes;
  expect(grown).toBeGreaterThan(1_450_000);
  expect(grown).toBeLessThan(1_600_000);
});

test('health says how many days of log fit at the present rate, which an hour of removals does not hide', async () => {
  const site = withoutSweeps(await startSite());
  inEnvironment(site, 'DEVELOPMENT');
  const storage = async () => (await site.call('GET', '/queue-health')).storage;
  await site.run(HOUR);
  for (const n of [1, 2, 3]) {
    await post(site, { n });
    await site.run(1);
    await site.sql(`UPDATE messages SET bytes = ${MIB} WHERE source = 'api'`);
    await site.run(HOUR);
  }
  // 80% of 128 MiB, at a MiB in each of three or four hours.
  const { bytesADay, daysThatFit } = await storage();
  expect(daysThatFit).toBeOneOf([4, 5]);
  await site.sql("DELETE FROM messages WHERE source = 'api'");
  await site.run(HOUR);
  expect(await storage()).toMatchObject({ bytesADay, daysThatFit });
});
