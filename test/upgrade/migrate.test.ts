import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { MIGRATIONS } from '../../src/store/migrations';
import { MINUTE, startSite } from '../support/site';
import { startOnReleasedData } from './released';

const isDdl = ({ path }) => path.endsWith('/ddl');
const appliedOn = async (site) => (await site.sql('SELECT name FROM __migrations')).map(({ name }) => name).sort();
const NAMES = MIGRATIONS.map(({ name }) => name).sort();

test('slow DDL is run by the consumer, one statement at a time and each once, while events keep coming', async () => {
  const site = await startSite({ withoutTables: true, install: false, withKey: false });
  const runs = [];
  site.intercept((call) => {
    if (!isDdl(call)) return undefined;
    runs.push({ at: site.now(), by: call.invocation.functionKey, body: call.body });
    // Forge's limit is spent at the third, and each of the others takes 15 of its 20 seconds.
    return runs.length === 3 ? { fail: 'before', status: 429 } : { delayBeforeMs: 15_000 };
  });
  await site.sandbox.install();
  for (let number = 1; number <= 6; number++) {
    await site.emit(issueCreated(number, site.now()));
    await site.run(MINUTE);
  }
  await site.run(2 * MINUTE);

  const [refused] = runs.splice(2, 1);
  expect(runs[2].body).toBe(refused.body);
  expect(new Set(runs.map(({ by }) => by))).toEqual(new Set(['consumer']));
  expect(new Set(runs.map(({ body }) => body)).size).toBe(runs.length);
  expect(runs.filter(({ at }, index) => index > 0 && at < runs[index - 1].at + 15_000)).toEqual([]);
  expect(await appliedOn(site)).toEqual(NAMES);
  expect(await site.sql('SELECT id FROM messages')).toHaveLength(6);
});

test('a run that is killed between adding a column and recording it is finished by the next', async () => {
  const { site } = await startOnReleasedData();
  const stop = site.intercept((call) =>
    isDdl(call) && call.body.includes('ADD COLUMN') && stop() ? { kill: 'after' } : undefined,
  );
  await site.emit({ eventType: 'avi:forge:upgraded:app' });
  expect((await appliedOn(site)).length).toBeLessThan(NAMES.length);
  await site.run(6 * MINUTE);
  expect(await appliedOn(site)).toEqual(NAMES);
});

test("an install fits Forge's DDL for one minute, and gives the tables that an upgrade does", async () => {
  const columnsOn = (site) =>
    site.sql(`SELECT table_name t, column_name c, column_type type, is_nullable n, column_default d
      FROM information_schema.columns WHERE table_schema = DATABASE() ORDER BY t, c`);
  const fresh = await startSite({ withoutTables: true, install: false, withKey: false });
  await fresh.sandbox.install();
  expect(await appliedOn(fresh)).toEqual(NAMES);
  expect(fresh.meters.sqlThrottled).toBe(0);
  const installed = await columnsOn(fresh);
  await fresh.close();
  const { site } = await startOnReleasedData();
  await site.run(6 * MINUTE);
  expect(await columnsOn(site)).toEqual(installed);
});
