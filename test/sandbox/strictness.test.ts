// The sandbox against a probe in place of the app: what Forge refuses, it must refuse.
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { loadApp } from '../../sandbox/forge/app-code';
import { readManifest } from '../../sandbox/forge/manifest';
import { Sandbox } from '../../sandbox/sandbox';
import { emptyDatabase } from '../support/database';

const PROBE = `
  import * as api from '@forge/api';
  import * as events from '@forge/events';
  import * as storage from '@forge/kvs';
  import { sql } from '@forge/sql';
  const { kvs } = storage;
  const tried = (promise) => promise.then((value) => value ?? 'ok', (error) => error.code ?? error.constructor.name);
  const query = (text, ...params) => tried(sql.prepare(text).bindParams(...params).execute().then(({ rows }) => rows));
  const queue = new events.Queue({ key: 'hookline-events' });
  const times = (count, call) => Promise.all(Array.from({ length: count }, call));
  export const probe = ({ code }) => eval(code);
  export const idle = () => {};`;

let app: Promise<unknown>;

/** Runs the code inside an invocation, with the real packages in scope. */
async function inForge(code, { timeoutSeconds = 900, thenSeconds = 0, thenCode = undefined } = {}) {
  const options = {
    stdin: { contents: PROBE, resolveDir: process.cwd() },
    bundle: true,
    write: false,
    platform: 'node',
    logLevel: 'silent',
    treeShaking: false,
  };
  app ??= build(options).then(({ outputFiles }) => loadApp(new Map([['probe', outputFiles[0].text]])));
  const real = readManifest();
  const functions = [
    { key: 'probe', handler: 'probe.probe' },
    { key: 'consumer', handler: 'probe.idle', timeoutSeconds: 900 },
  ];
  const manifest = {
    ...real,
    modules: { sql: real.modules.sql, consumer: real.modules.consumer, function: functions },
  };
  const violations = [];
  const sandbox = await Sandbox.open({
    manifest,
    app: await app,
    database: await emptyDatabase(),
    frozenClock: true,
    onViolation: (line) => violations.push(line),
  });
  const run = (source) =>
    sandbox.platform.clock.until(
      sandbox.runtime.invoke({ functionKey: 'probe', moduleKey: 'probe', payload: { code: source }, timeoutSeconds }),
    );
  let result = await run(code);
  await sandbox.run(thenSeconds);
  if (thenCode) result = await run(thenCode);
  await sandbox.close();
  return { ...result, violations };
}

const tally = (values) =>
  values.reduce((counts, value) => Object.assign(counts, { [value]: (counts[value] ?? 0) + 1 }), {});

test("SQL gives Forge's types and compares with case", async () => {
  const { value } = await inForge(
    `query("SELECT CAST(7 AS SIGNED) * 10000000000 AS big, 1.5 AS exact, (? = 'A') * 1e0 AS same", 'a')`,
  );
  expect(value).toEqual([{ big: '70000000000', exact: '1.5', same: 0 }]);
});

test.each([
  ['query("START TRANSACTION")', 'SQL_POLICY_VIOLATION'],
  ['query("SELECT 1 LIMIT ?", 1)', 'SQL_POLICY_VIOLATION'],
  ['query("DELETE FROM t RETURNING id")', 'SQL_POLICY_VIOLATION'],
  ['query("SELECT 1; SELECT 2")', 'SQL_POLICY_VIOLATION'],
  ['query("CREATE TABLE t (id INT)")', 'SQL_POLICY_VIOLATION'],
  ['query("SELECT * FROM sandbox_ledger")', 'SQL_POLICY_VIOLATION'],
  ['query("SELECT ?", true)', 'INVALID_SQL_QUERY'],
  ['query("SELECT ?", "x".repeat(1100000))', 'INVALID_SQL_QUERY'],
  [`query("SELECT REPEAT('x', 4200000) AS big")`, 'SQL_EXECUTION_ERROR'],
  ['tried(kvs.set("a/b", 1))', 'INVALID_KEY'],
  ['tried(kvs.setSecret("a", "x".repeat(132000)))', 'MAX_SIZE'],
  ['tried(kvs.entity("api-key").set("a", { undeclared: 1 }))', 'INVALID_ENTITY_VALUE'],
  ['kvs.set("a", 1).then(() => tried(kvs.set("a", 2, { keyPolicy: "FAIL_IF_EXISTS" })))', 'KEY_CONFLICT'],
  ['tried(queue.push({ body: { text: "x".repeat(110000) } }))', 'PayloadTooBigError'],
  ['api.fetch("http://port-1.sandbox.test/").then((r) => r.headers.get("forge-proxy-error"))', 'BLOCKED_EGRESS'],
  ['api.fetch("https://port-1.sandbox.test:3000/").then((r) => r.headers.get("forge-proxy-error"))', 'BLOCKED_EGRESS'],
  ['api.asApp().requestJira(api.route`/rest/api/3/no-such-route`).then((r) => r.status)', 404],
])('%s is refused', async (code, refusal) => {
  expect((await inForge(code)).value).toBe(refusal);
});

test('a statement of 900 KB reaches the database intact', async () => {
  const { value } = await inForge(`query("SELECT CHAR_LENGTH(?) * 1e0 AS length", "é'\\0".repeat(100000))`);
  expect(value).toEqual([{ length: 300_000 }]);
});

test('the 151st statement in a second and the 501st queue event in a minute are refused', async () => {
  const statements = await inForge(
    'times(151, () => query("SELECT 1").then((rows) => (Array.isArray(rows) ? "ran" : rows)))',
  );
  expect(tally(statements.value)).toEqual({ ran: 150, RATE_LIMIT_EXCEEDED: 1 });
  const pushes = await inForge(
    'times(11, () => tried(queue.push(Array(50).fill({ body: {}, delayInSeconds: 900 })).then(() => "queued")))',
  );
  expect(tally(pushes.value)).toEqual({ queued: 10, RateLimitError: 1 });
});

test('an expired KVS value can still be read', async () => {
  const { value } = await inForge('kvs.set("a", "stale", { ttl: { value: 1, unit: "SECONDS" } })', {
    thenSeconds: 3600,
    thenCode: 'kvs.get("a")',
  });
  expect(value).toBe('stale');
});

test('an invocation is held to its requests, log lines and time', async () => {
  const short = { timeoutSeconds: 25 };
  expect(tally((await inForge('times(101, () => tried(kvs.get("a")))', short)).value)).toEqual({
    ok: 100,
    REQUEST_LIMIT_EXCEEDED: 1,
  });
  expect((await inForge('times(101, () => console.log("line"))', short)).violations).toEqual([
    'probe logged more lines than Forge keeps.',
  ]);
  expect(await inForge('new Promise((resolve) => setTimeout(resolve, 26000))', short)).toMatchObject({
    status: 'killed',
  });
});
