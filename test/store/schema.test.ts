import { is } from 'drizzle-orm';
import { getTableConfig, MySqlTable } from 'drizzle-orm/mysql-core';
import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { MIGRATIONS } from '../../src/store/migrations';
import { inTurn } from '../support/receiver';
import { MINUTE, range, startSite } from '../support/site';

test('the drizzle schema and the migrations describe the same columns', async () => {
  const site = await startSite();
  const modules = Object.values(import.meta.glob('../../src/{store/schema/*,features/*/tables}.ts', { eager: true }));
  const declared = modules
    .flatMap((module) => Object.values(module).filter((value) => is(value, MySqlTable)))
    .map(getTableConfig)
    .flatMap(({ name, columns }) =>
      columns.map((column) => `${name}.${column.name} ${column.getSQLType()} ${column.notNull ? 'NO' : 'YES'}`),
    );
  const columns =
    await site.sql(`SELECT CONCAT(table_name, '.', column_name, ' ', column_type, ' ', is_nullable) AS line FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name NOT IN ('__migrations', 'sandbox_ledger')`);
  const migrated = columns.map(({ line }) => line.replace('tinyint(1)', 'boolean').replace(/int\(\d+\)/, 'int'));
  expect(migrated.sort()).toEqual(declared.sort());
});

test('events that arrive before the tables exist are stored once they do', async () => {
  const site = await startSite({ withoutTables: true, install: false });
  await site.emit(range(20).map((number) => issueCreated(number, site.now())));
  await site.run(MINUTE);
  const { data } = await site.call('GET', '/app/jira/msg');
  expect(data).toHaveLength(20);
  expect(data[0].payload.data.site.url).toBe('https://sandbox.atlassian.net');
});

test('an event waits for a database that is not ready, and is then delivered', async () => {
  const site = await startSite({ withoutTables: true, install: false });
  const ready = site.intercept(({ kind }) =>
    kind === 'sql' ? { fail: 'before', status: 400, code: 'APP_NOT_ENABLED' } : undefined,
  );
  await site.emit(issueCreated(1, site.now()));
  await site.run(2 * MINUTE);
  ready();
  const hook = await site.endpoint();
  await site.run(2 * MINUTE);
  expect(hook.requests).toHaveLength(1);
});

test('a retry that is pending while every migration runs again is sent', async () => {
  const site = await startSite();
  const hook = await site.endpoint({ answer: inTurn(500, 200), options: { retrySeconds: [600] } });
  await site.emit(issueCreated(1, site.now()));
  await site.run(2 * MINUTE);
  await site.sql('DELETE FROM __migrations');
  await site.sandbox.kvs.stored.delete('value/schema-applied');
  await site.run(15 * MINUTE);
  expect(await site.sql('SELECT name FROM __migrations')).toHaveLength(MIGRATIONS.length);
  expect(hook.requests.map(({ status }) => status)).toEqual([500, 200]);
});

test('an idle site costs one statement a sweep', async () => {
  const site = await startSite();
  await site.endpoint();
  await site.run(11 * MINUTE);
  const before = site.meters.sqlStatements;
  await site.run(30 * MINUTE);
  expect(site.meters.sqlStatements - before).toBe(6);
});
