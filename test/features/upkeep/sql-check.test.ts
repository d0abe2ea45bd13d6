import { expect, test } from 'vitest';
import { emptyDatabase } from '../../support/database';
import { HOUR, MINUTE, startSite } from '../../support/site';
import { post, startSiteShowing } from './support';

const MB = 1024 * 1024;

/** Rows in the columns and units of TiDB's documentation. The app's own statement runs over them unchanged. */
async function startTidb() {
  const tables = { CLUSTER_STATEMENTS_SUMMARY: [], CLUSTER_STATEMENTS_SUMMARY_HISTORY: [] };
  const toRow = ({
    text,
    ms = 1,
    mb = 0,
    at,
    schema = 'DATABASE()',
  }) => `SELECT ${schema} SCHEMA_NAME, '${text}' DIGEST_TEXT,
    3 EXEC_COUNT, ${ms * 1e6} MAX_LATENCY, ${mb * MB} MAX_MEM, FROM_UNIXTIME(${Math.floor(at / 1000)}) LAST_SEEN, 'Plan of ${text}' PLAN`;
  const site = await startSiteShowing((statement) =>
    statement.replace(
      /INFORMATION_SCHEMA\.(CLUSTER_\w+)/g,
      (_, name) => `(${[{ text: 'select ?', at: site.now() }, ...tables[name]].map(toRow).join(' UNION ALL ')}) t`,
    ),
  );
  return { site, current: tables.CLUSTER_STATEMENTS_SUMMARY, history: tables.CLUSTER_STATEMENTS_SUMMARY_HISTORY };
}

test("each hour reports this database's slowest and hungriest statement from TiDB's two tables", async () => {
  const { site, current, history } = await startTidb();
  await site.run(30 * MINUTE);
  const at = site.now();
  current.push({ text: 'select slow', ms: 400, at }, { text: 'select hungry', mb: 9, at });
  history.push(
    { text: 'select slower', ms: 900, mb: 8.5, at },
    { text: 'select long ago', ms: 5000, mb: 15, at: at - HOUR * 1000 },
    { text: 'select elsewhere', ms: 5000, mb: 15, at, schema: "'another'" },
    { text: 'select from information_schema . tables', ms: 5000, mb: 15, at },
  );
  await site.run(HOUR);
  const found = {
    source: 'tidb',
    note: null,
    slowest: { statement: 'select slower', durationMs: 900, executions: 3, plan: null },
    mostMemory: { statement: 'select hungry', memoryBytes: 9 * MB },
  };
  expect((await site.call('GET', '/sql-check')).latest).toMatchObject(found);
  const warnings = ['An SQL statement took 900 ms: select slower', 'An SQL statement used 9.0 MB: select hungry'];
  expect((await site.call('GET', '/queue-health')).warnings).toEqual(warnings);
  expect(site.logs).toEqual(warnings);

  await site.run(HOUR);
  expect(await site.call('GET', '/sql-check')).toMatchObject({
    latest: { slowest: null, mostMemory: null },
    findings: [found],
  });
});

test('the thresholds and the plan follow the settings', async () => {
  const { site, current } = await startTidb();
  current.push({ text: 'select borderline', ms: 300, mb: 8, at: site.now() });
  expect(await site.call('POST', '/sql-check')).toMatchObject({ slowest: null, mostMemory: null });
  await site.call('PATCH', '/settings', { sqlSlowMs: 299, sqlPlans: true });
  expect(await site.call('POST', '/sql-check')).toMatchObject({
    slowest: { plan: 'Plan of select borderline' },
    mostMemory: null,
  });
  await site.call('PATCH', '/settings', { sqlMemoryMb: 7.5 });
  expect((await site.call('POST', '/sql-check')).mostMemory).toMatchObject({ statement: 'select borderline' });
});

test("without those tables it says so and gives the app's slowest statement, with none of its values", async () => {
  const real = await emptyDatabase();
  let rowsExamined = 0;
  const slowed = (app) => ({ onUsage: (usage) => app.onUsage({ ...usage, rowsExamined }) });
  const query = (statement, app) => real.query(statement, /^insert into messages/.test(statement) ? slowed(app) : app);
  const site = await startSite({ database: { query } });
  const calls = [];
  site.observe(({ path, body }) => calls.push(`${path} ${body}`));
  await post(site, { quick: true });
  await site.run(10);
  expect(calls.filter((call) => call.includes('slowest-statement'))).toEqual([]);

  // The trip is slow too, but the time that counts is the database's own.
  site.intercept(({ body }) => (body.includes('insert into messages') ? { delayAfterMs: 2000 } : undefined));
  for (rowsExamined of [89_000, 159_000, 119_000]) await post(site, { card: 'very-private' });
  await site.run(6 * MINUTE);
  const { latest } = await site.call('GET', '/sql-check');
  expect(latest).toMatchObject({
    source: 'app',
    note: expect.stringContaining('CLUSTER_STATEMENTS_SUMMARY'),
    slowest: { statement: expect.stringMatching(/^insert into messages .* values \(\.\.\.\)/), durationMs: 800 },
    mostMemory: null,
  });
  expect(JSON.stringify([site.sandbox.kvs.stored.all(), site.logs])).not.toContain('very-private');
  expect((await site.call('POST', '/sql-check')).slowest).toBeNull();
  expect(calls.filter((call) => call.includes('/ddl'))).toEqual([]);
});
