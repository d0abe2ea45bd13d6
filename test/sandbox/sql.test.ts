// Forge SQL's limits and TiDB's ways, as the sandbox gives them, and the app's statement runner against them.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { Clock } from '../../sandbox/clock';
import { type Database, selectRows } from '../../sandbox/database/database';
import { newMeters } from '../../sandbox/forge/platform';
import { SqlService } from '../../sandbox/forge/sql';
import { withColumnNames } from '../../src/store/driver/column-names';
import { emptyDatabase } from '../support/database';
import { range, startSite } from '../support/site';

const MIB = 1024 * 1024;
const numbers = (count) =>
  `(${range(count, 0)
    .map((n) => `SELECT ${n} n`)
    .join(' UNION ALL ')})`;

describe('the sandbox', () => {
  let database: Database;

  beforeAll(async () => {
    database = await emptyDatabase();
    for (const statement of [
      'CREATE TABLE wide (id INT PRIMARY KEY, a INT, b INT, body MEDIUMTEXT)',
      `INSERT INTO wide SELECT n, 1, 2, REPEAT('x', ${MIB}) FROM ${numbers(17)} x`,
      'CREATE TABLE tall (id INT PRIMARY KEY, kind INT, due INT, KEY by_kind (kind, due), KEY by_due (due))',
      `INSERT INTO tall SELECT 50 * x.n + y.n, y.n % 2, 50 * x.n + y.n FROM ${numbers(40)} x, ${numbers(50)} y`,
      'ANALYZE TABLE wide, tall',
    ])
      await database.query(statement);
  });

  afterAll(() => database.query('DROP TABLE wide, tall'));

  function forgeSql() {
    const [clock, meters, violations] = [new Clock(true), newMeters(), []];
    const onViolation = (line) => violations.push(line);
    const platform = { manifest: { modules: { sql: [{}] } }, clock, meters, enforcesRates: true, onViolation };
    const service = new SqlService(platform, database);
    async function run(query, path = '/api/v1/execute') {
      const response = await clock.until(service.handle(path, JSON.stringify({ query, params: [] })));
      return response.json();
    }
    async function examined(query) {
      const before = meters.sqlRowsExamined;
      expect(await run(query)).toHaveProperty('rows');
      return meters.sqlRowsExamined - before;
    }
    return { run, examined, clock, meters, violations };
  }

  test("shuffles a row's keys the same way in each run, and gives the columns' order as metadata", async () => {
    const select = 'SELECT 1 a, 2 b, 3 c, 4 d, 5 e, 6 f';
    const { rows, metadata } = await forgeSql().run(select);
    expect(Object.keys(rows[0]).join('')).not.toBe('abcdef');
    expect(Object.keys((await forgeSql().run(select)).rows[0])).toEqual(Object.keys(rows[0]));
    expect(metadata).toEqual({
      dbExecutionTime: 5,
      responseSize: JSON.stringify(rows).length,
      fields: [...'abcdef'].map((name) => ({ name })),
    });
  });

  test.each([
    'UPDATE wide SET a = 9 WHERE id < 8',
    'UPDATE (SELECT id FROM wide LIMIT 8) picked STRAIGHT_JOIN wide ON wide.id = picked.id SET a = 9',
    `INSERT INTO wide (id) VALUES ${range(8).map((id) => `(${id})`)} ON DUPLICATE KEY UPDATE a = 9`,
    'DELETE FROM wide',
    'INSERT IGNORE INTO wide SELECT id + 100, a, b, body FROM wide',
    'SELECT id, IF(a = 0, body, NULL) AS content FROM wide',
    'SELECT w.body IS NULL missing FROM tall JOIN wide w ON w.id = tall.kind LIMIT 17',
    'SELECT COUNT(size) n FROM (SELECT LENGTH(body) size FROM wide) sizes',
  ])('refuses for its memory, and changes nothing: %s', async (statement) => {
    const { run, meters, violations } = forgeSql();
    expect(await run(statement)).toMatchObject({ code: 'SQL_EXECUTION_ERROR', debug: { errno: 8175 } });
    expect([meters.sqlTooMuch, violations]).toEqual([1, []]);
    expect(await selectRows(database, 'SELECT SUM(a) total FROM wide')).toEqual([{ total: '17' }]);
  });

  test('runs what fits its memory, and meters the largest write', async () => {
    const { run, meters } = forgeSql();
    await run('UPDATE wide SET b = 3 WHERE id < 7');
    await run('UPDATE wide SET b = 4 WHERE id = 0');
    expect(meters.sqlLargestWriteBytes).toBe(14 * (MIB + 24));
    expect((await run('SELECT LEFT(body, 1) one, LENGTH(body) size FROM wide LIMIT 15')).rows).toHaveLength(15);
    expect((await run('SELECT SUM(LENGTH(body)) total FROM wide')).rows).toEqual([{ total: String(17 * MIB) }]);
    expect(meters.sqlTooMuch).toBe(0);
  });

  test('weighs a column that was added, and forgets one that was dropped', async () => {
    const { run, meters } = forgeSql();
    await run('UPDATE tall SET kind = 0 WHERE id = 0');
    await run('ALTER TABLE tall ADD COLUMN note TEXT', '/api/v1/execute/ddl');
    await run("UPDATE tall SET note = REPEAT('x', 1000) WHERE id = 0");
    expect(meters.sqlLargestWriteBytes).toBe(1048);
    await run('ALTER TABLE tall DROP COLUMN note', '/api/v1/execute/ddl');
    expect(await run('UPDATE tall SET kind = 0 WHERE id = 0')).toHaveProperty('rows');
  });

  const lookup = '(SELECT other.id FROM tall other WHERE other.id = tall.kind LIMIT 1)';
  const lookups = (count) =>
    range(count)
      .map(() => lookup)
      .join(' + ');

  test('charges for each row examined and each run of a correlated subquery', async () => {
    const { run } = forgeSql();
    const millis = async (query) => (await run(query)).metadata.dbExecutionTime;
    expect(await millis('SELECT SUM(kind) n FROM tall')).toBe(15);
    expect(await millis('SELECT SUM(kind + (SELECT MAX(other.id) FROM tall other)) n FROM tall')).toBe(15);
    expect(await millis(`SELECT SUM(${lookup}) n FROM tall`)).toBeCloseTo(1015, -2);
  });

  test('times a read out after 5 s, and a write after 10 s, which commits all the same', async () => {
    const { run, clock, meters, violations } = forgeSql();
    const start = clock.now();
    expect(await run(`SELECT SUM(${lookups(5)}) n FROM tall`)).toMatchObject({ code: 'SQL_QUERY_TIMEOUT' });
    expect(clock.now() - start).toBe(5000);
    const update = (due, count) => run(`UPDATE tall SET due = ${due} WHERE ${lookups(count)} + id = 0`);
    expect(await update(-1, 9)).toHaveProperty('rows');
    expect(await update(-2, 10)).toMatchObject({ code: 'QUERY_TIMED_OUT' });
    expect((await run('SELECT due FROM tall WHERE id = 0')).rows).toEqual([{ due: -2 }]);
    expect([meters.sqlTooMuch, violations]).toEqual([2, []]);
  });

  test("turns statements away once the minute's query time is spent", async () => {
    const { run, clock, meters } = forgeSql();
    await Promise.all(range(13).map(() => run(`SELECT SUM(${lookups(5)}) n FROM tall`)));
    expect(await run('SELECT 1')).toMatchObject({ code: 'RATE_LIMIT_EXCEEDED' });
    expect(meters).toMatchObject({ sqlMillis: 65_000, sqlThrottled: 1 });
    await clock.advanceTo(clock.now() + 55_000);
    expect(await run('SELECT 1')).toHaveProperty('rows');
  });

  test.each([
    'SELECT kind, MIN(due) due FROM tall GROUP BY kind',
    'SELECT kind FROM tall GROUP BY kind HAVING MIN(due) < 5 ORDER BY kind',
    'SELECT DISTINCT kind FROM tall',
    'SELECT /*+ USE_INDEX(tall, by_kind) */ id FROM tall WHERE kind >= 0 AND due % 2000 = 7',
  ])('examines every row for %s', async (statement) => {
    expect(await forgeSql().examined(statement)).toBeGreaterThanOrEqual(2000);
  });

  test.each([
    'SELECT HINT id FROM tall WHERE kind = 1 AND due = 6',
    'SELECT id FROM (SELECT HINT id FROM `tall` WHERE kind = 1 AND due = 6 LIMIT 5) found',
    '(SELECT 1) UNION ALL (SELECT HINT tall.id FROM wide JOIN tall ON wide.id = 0 WHERE kind = 1 AND due = 6)',
    'UPDATE HINT tall SET kind = 1 WHERE kind = 1 AND due = 6',
    'DELETE HINT FROM tall WHERE kind = 1 AND due = 6',
    'DELETE HINT FROM tall WHERE kind = 1 AND due = 6 ORDER BY id LIMIT 5',
  ])('follows an index hint in %s', async (statement) => {
    const { examined } = forgeSql();
    const hinted = (hint) => examined(statement.replace('HINT', `/*+ INL_JOIN(tall), ${hint} */`));
    expect(await hinted('USE_INDEX(tall, by_kind)')).toBeLessThan(5);
    for (const hint of ['USE_INDEX', 'FORCE_INDEX', 'ORDER_INDEX'])
      expect(await hinted(`${hint}(tall, primary)`)).toBeGreaterThanOrEqual(2000);
    expect(await hinted('USE_INDEX(tall, no_such_index)')).toBeLessThan(5);
  });

  test('refuses a hint that Forge does not list', async () => {
    const { run, violations } = forgeSql();
    await run('SELECT /*+ USE_INDEX(tall, by_due) MEMORY_QUOTA(1 GB) */ id FROM tall');
    expect(violations).toEqual(['SQL: The optimizer hint MEMORY_QUOTA is not permitted.']);
  });

  test("leaves large texts out of a table's size", async () => {
    const { rows } = await forgeSql().run(
      "SELECT avg_row_length width, data_length bytes FROM information_schema.tables WHERE table_name = 'wide'",
    );
    expect(Number(rows[0].width)).toBe(24);
    expect(Number(rows[0].bytes)).toBeLessThan(1000);
  });

  test('assigns from the old row, and parses the result of a JSON function unless it is cast', async () => {
    const { run } = forgeSql();
    await run('UPDATE wide SET a = b, b = a WHERE id = 16');
    const { rows } = await run(
      'SELECT a, b, JSON_ARRAY(1) parsed, CAST(JSON_ARRAY(1) AS CHAR) plain FROM wide WHERE id = 16',
    );
    expect(rows).toEqual([{ a: 2, b: 1, parsed: [1], plain: '[1]' }]);
  });
});

describe('the app', () => {
  test.each([
    ['select `a`, `t`.`b`, f(x, `y`) as `c` from `t`', ['a', 'b', 'c']],
    [
      "select distinct `a`, count(*), ', from', (select `x` from `u`) from `t`",
      ['a', 'column_1', 'column_2', 'column_3'],
    ],
    ['(select /*+ USE_INDEX(t, i) */ `a` from `t`) union (select `b` from `u`)', ['a']],
    ['with `w` as (select `x`, `y` from `t`), `v` as (select 1) select `y` from `w`', ['y']],
  ])('names the columns of %s', (select, names) => {
    expect(withColumnNames(select).names).toEqual(names);
  });

  test('waits out a write conflict, and a spent minute however Forge may report it', async () => {
    const site = await startSite();
    const faults = [
      [1, { errno: 9007 }],
      [60, { status: 429 }],
      [60, { errno: 8252 }],
      [60, { status: 400, code: 'QUERY_TIME_PER_MINUTE_EXCEEDED' }],
    ];
    const endpoint = await site.endpoint();
    for (const [index, [seconds, fault]] of faults.entries()) {
      let [first, wasRepeated] = [undefined, false];
      const stop = site.intercept(({ kind, body, invocation }) => {
        if (kind !== 'sql' || invocation.functionKey !== 'consumer') return undefined;
        first ??= { body, invocation, until: site.now() + seconds * 1000 };
        if (site.now() < first.until) return { fail: 'before', ...fault };
        wasRepeated ||= invocation === first.invocation && body === first.body;
        return undefined;
      });
      await site.call('POST', '/app/jira/msg', { eventType: 'order.paid', payload: { index } });
      await site.run(90);
      stop();
      expect([fault, wasRepeated]).toEqual([fault, true]);
    }
    expect(await endpoint.attempts()).toHaveLength(faults.length);
  });
});
