import { expect, onTestFinished } from 'vitest';
import { selectRows } from '../../sandbox/database/database';
import { withUnpacked } from '../../sandbox/database/unpacked';
import { bundleApp, loadApp } from '../../sandbox/forge/app-code';
import { readManifest } from '../../sandbox/forge/manifest';
import { apiClient } from '../../sandbox/http/api-client';
import { listen } from '../../sandbox/http/listen';
import { serve } from '../../sandbox/http/serve';
import { Sandbox } from '../../sandbox/sandbox';
import { seededRandom } from '../../sandbox/seeded-random';
import { unpackText } from '../../src/store/schema/packed-text';
import { emptyDatabase } from './database';
import { startReceiver } from './receiver';

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

const manifest = readManifest();
let usualApp: Promise<unknown>;

/**
 * The app, installed in a fresh sandbox with Forge's limits enforced. Its clock is frozen unless `frozenClock: false`;
 * a receiver that really hangs needs it flowing. The test fails if the app breaks one of Forge's rules.
 * One site at a time: they share the worker's database.
 */
export async function startSite({
  withoutTables = false,
  install = true,
  stored = [],
  withKey = true,
  ...options
} = {}) {
  usualApp ??= bundleApp(manifest).then(loadApp);
  const violations = [];
  const logs = [];
  const unfired = new Set();
  const [app, database] = await Promise.all([usualApp, emptyDatabase({ withoutTables })]);
  for (const statement of stored) await database.query(statement);
  const sandbox = await Sandbox.open({
    manifest,
    app,
    database,
    frozenClock: true,
    onViolation: (line) => violations.push(line),
    ...options,
  });
  const { clock, meters } = sandbox.platform;
  sandbox.runtime.onLog = (line) => {
    logs.push(line.text);
    if (process.env.HOOKLINE_TEST_LOG) console.log(line.functionKey, line.text);
  };
  sandbox.runtime.random = seededRandom(20_260_302);
  const listening = await listen(0);
  const apiUrl = serve(sandbox, listening);
  const servers = [listening];
  const close = async () => {
    await Promise.all(servers.splice(0).map((server) => server.close()));
    await sandbox.close();
    expect(violations).toEqual([]);
    expect([...unfired].map(String), 'Faults that never fired').toEqual([]);
  };
  onTestFinished(close);
  if (install) await sandbox.install();
  const apiKey = withKey ? await sandbox.createApiKey('Tests') : '';
  const api = apiClient(apiUrl, apiKey);

  /** For calls that must succeed: gives the body. */
  async function call(method, path, body) {
    const answer = await api(method, path, body);
    if (answer.status >= 300)
      throw new Error(`${method} ${path} answered ${answer.status}: ${JSON.stringify(answer.body)}`);
    return answer.body;
  }

  async function receiver(answer) {
    const started = await startReceiver(clock, answer);
    servers.push(started);
    return started;
  }

  /** An endpoint of the built-in application with a receiver of its own, as one object. */
  async function endpoint({ answer, ...fields } = {}) {
    const own = await receiver(answer);
    const { id } = await call('POST', '/app/jira/endpoint', { url: own.url, ...fields });
    const path = `/app/jira/endpoint/${id}`;
    return Object.assign(own, {
      id,
      path,
      secret: async () => (await call('GET', `${path}/secret`)).key,
      /** Oldest first. */
      attempts: async () => (await call('GET', `/app/jira/attempt/endpoint/${id}?order=ascending&limit=250`)).data,
      recover: () => call('POST', `${path}/recover`, { since: new Date(0).toISOString() }),
    });
  }

  /** Gives the way to stop. Payloads are seen unpacked. */
  function watchCalls(given) {
    const interceptor = (call) => given(call.kind === 'sql' ? { ...call, body: withUnpacked(call.body) } : call);
    sandbox.runtime.interceptors.add(interceptor);
    return () => sandbox.runtime.interceptors.delete(interceptor);
  }

  return {
    ...{ sandbox, database, meters, logs, violations, url: listening.url, apiUrl, apiKey },
    ...{ api, call, receiver, endpoint, close },
    now: () => clock.now(),
    emit: (...events) => sandbox.emit(events.flat()),
    run: (seconds = 0) => sandbox.run(seconds),
    /** Payloads and bodies come unpacked, so that a search of the rows sees what they hold. */
    sql: async (statement) => (await selectRows(database, statement)).map(unpacked),
    /** Injects the faults that `given` returns. The test fails if it never returns one, as when a statement is reworded. */
    intercept(given) {
      unfired.add(given);
      return watchCalls((call) => {
        const fault = given(call);
        if (fault) unfired.delete(given);
        return fault;
      });
    },
    /** Sees every call, and injects nothing. */
    observe: (given) => watchCalls((call) => void given(call)),
  };
}

const unpacked = (row) =>
  Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name, typeof value === 'string' ? unpackText(value) : value]),
  );

export { seededRandom };

export function shuffled(items, random = seededRandom(1)) {
  return items
    .map((item) => ({ item, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

export const range = (count, from = 1) => Array.from({ length: count }, (_, index) => from + index);
