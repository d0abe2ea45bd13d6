import { expect, test } from 'vitest';
import { issueCreated } from '../../sandbox/jira/sample-events';
import { inEnvironment, logOf } from '../features/upkeep/support';
import { HOUR, MINUTE, range } from '../support/site';
import { startOnReleasedData } from './released';

const [DELIVERIES, ATTEMPTS_EACH] = [50_000, 10];
const PLAIN = 'ep_812bcc60c7d4a85c5f28149277787218';
const DAY_BEFORE = Date.parse('2026-03-01T08:30:00Z');
const REQUEST = {
  method: 'POST',
  url: 'https://example.com/',
  headers: { 'webhook-id': 'as stored', 'webhook-signature': 'v1,x' },
};

const numbers = (count) =>
  `(${range(count, 0)
    .map((n) => `SELECT ${n} n`)
    .join(' UNION ALL ')})`;
/** In rising order, which is the quickest to insert. */
const idOf = (prefix, n) => `CONCAT('${prefix}_', LPAD(${n}, 32, '0'))`;

/** Rows in the form of 0.1.0. */
const LARGE_LOG = [
  `INSERT INTO messages (id, app_id, source, type, occurred_at, tiebreak, received_at, seen_at, state, bytes, payload)
    SELECT ${idOf('msg', 'n')}, 'app_jira', 'api', 'order.paid', 0, n, ${DAY_BEFORE} + n, ${DAY_BEFORE} + n, 'routed', 20, CONCAT('{"n":', n, '}')
    FROM (SELECT 200 * a.n + b.n n FROM ${numbers(DELIVERIES / 200)} a, ${numbers(200)} b) numbers ORDER BY n`,
  `INSERT INTO deliveries (id, message_id, endpoint_id, type, occurred_at, tiebreak, bytes, state, prepared, ready_at, created_at, updated_at)
    SELECT ${idOf('dlv', 'tiebreak')}, id, '${PLAIN}', type, 0, tiebreak, 20, 'succeeded', 1, received_at, received_at, received_at
    FROM messages WHERE type = 'order.paid' ORDER BY id`,
  `INSERT INTO attempts (id, delivery_id, message_id, endpoint_id, outcome, \`manual\`, started_at, duration_ms, status_code, response, request)
    SELECT ${idOf('atmpt', `${ATTEMPTS_EACH} * tiebreak + n`)}, id, message_id, endpoint_id, 'succeeded', 0,
      ${DAY_BEFORE} + ${ATTEMPTS_EACH} * tiebreak + n, 100, 200, '', '${JSON.stringify(REQUEST)}'
    FROM deliveries STRAIGHT_JOIN ${numbers(ATTEMPTS_EACH)} tries WHERE type = 'order.paid' ORDER BY 1`,
  'ANALYZE TABLE messages, deliveries, attempts',
];

test('a log of 500,000 attempts is upgraded with no row rewritten, while events arrive, and opens whole', async () => {
  const { site, get, sentToPlain } = await startOnReleasedData(LARGE_LOG);
  inEnvironment(site, 'PRODUCTION');
  const before = await logOf(site);
  expect(before[2]).toBeGreaterThan(500_000);
  expect(await site.sql("SELECT name FROM __migrations WHERE name LIKE 'add%'")).toEqual([]);

  const stop = site.intercept(({ body }) =>
    body.includes('ALTER TABLE `messages`') && stop() ? { kill: 'after' } : undefined,
  );
  for (const number of range(20, 100)) {
    await site.emit(issueCreated(number, site.now()));
    await site.run(1);
  }
  await site.run(6 * MINUTE);
  const keys = sentToPlain().flatMap(({ json }) =>
    /^DEMO-1\d\d$/.test(json.data.issue?.key) ? [json.data.issue.key] : [],
  );
  expect(keys.sort()).toEqual(range(20, 100).map((number) => `DEMO-${number}`));
  expect(site.meters.sqlLargestWriteBytes).toBeLessThan(100_000);

  const oldest = `msg_${'0'.repeat(32)}`;
  const { data } = await get(`/app/jira/attempt/msg/${oldest}`);
  expect(data).toHaveLength(ATTEMPTS_EACH);
  expect(data[0].request).toMatchObject(REQUEST);
  expect((await get(`/app/jira/msg/${oldest}`)).payload).toEqual({ n: 0 });

  await site.run(HOUR);
  const { storage, upkeepFaults } = await get('/queue-health');
  expect(upkeepFaults).toEqual([]);
  expect(storage.usedBytes).toBeGreaterThan(500_000 * (500 + JSON.stringify(REQUEST).length));
  expect(site.meters.sqlTooMuch).toBe(0);
  for (const [table, count] of (await logOf(site)).entries()) expect(count).toBeGreaterThanOrEqual(before[table] + 20);
});
