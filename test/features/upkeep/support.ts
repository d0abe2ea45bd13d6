import { emptyDatabase } from '../../support/database';
import { startSite } from '../../support/site';

/** Leaves the five-minute sweep out, which makes a day on the moved clock cheap. */
export function withoutSweeps(site) {
  site.sandbox.scheduler.runsOf = (key) => (key === 'sweep' ? 0 : 1);
  return site;
}

/** Lets time pass with no ticks but the last hour's, which makes up for those that were missed. */
export async function skip(site, seconds) {
  const { scheduler } = site.sandbox;
  const { runsOf } = scheduler;
  scheduler.runsOf = () => 0;
  await site.run(seconds - 3600);
  scheduler.runsOf = runsOf;
  await site.run(3600);
  await site.run(60);
}

/** A site whose database shows what TiDB's would, by `rewrite` putting rows in the place of a system table. */
export async function startSiteShowing(rewrite, options) {
  const real = await emptyDatabase();
  return startSite({ database: { query: (statement, app) => real.query(rewrite(statement), app) }, ...options });
}

export function inEnvironment(site, environmentType) {
  site.observe(({ invocation }) => {
    invocation.host.runtime.appContext.environmentType = environmentType;
  });
}

export const post = (site, payload, eventType = 'order.paid') =>
  site.call('POST', '/app/jira/msg', { eventType, payload });

export const countOf = async (site, table) => Number((await site.sql(`SELECT COUNT(*) AS n FROM ${table}`))[0].n);

/** The `n` of each posted message that is still stored. */
export async function storedNumbers(site) {
  const rows = await site.sql("SELECT LEFT(payload, 40) AS start FROM messages WHERE source = 'api'");
  return rows.map(({ start }) => Number(/"n":(\d+)/.exec(start)[1])).sort((a, b) => a - b);
}

const DIGITS = `(${Array.from({ length: 25 }, (_, digit) => `SELECT ${digit} d`).join(' UNION ALL ')})`;

/** Up to 15,625 routed messages `{"n": 1}`, `{"n": 2}`…, each received at the epoch millisecond `n`. */
export async function seedMessages(site, count) {
  await site.sql(`INSERT IGNORE INTO messages (id, app_id, source, type, occurred_at, tiebreak, received_at, seen_at, state, bytes, payload)
    SELECT CONCAT('msg_', MD5(n)), 'app_jira', 'api', 'order.paid', n, 0, n, n, 'routed', 20, CONCAT('{"n":', n, '}')
    FROM (SELECT 1 + a.d + 25 * b.d + 625 * c.d n FROM ${DIGITS} a, ${DIGITS} b, ${DIGITS} c) numbers WHERE n <= ${count}`);
  await site.sql('ANALYZE TABLE messages');
}

/** The same, each with a delivery to the endpoint. `state` is SQL over `n`. */
export async function seedLog(site, endpoint, count, state) {
  await seedMessages(site, count);
  await site.sql(`INSERT INTO deliveries (id, message_id, endpoint_id, type, occurred_at, tiebreak, bytes, state, prepared, ready_at, due_at, created_at, updated_at)
    SELECT CONCAT('dlv_', MD5(CONCAT(id, '${endpoint.id}'))), id, '${endpoint.id}', 'order.paid', n, 0, 20, ${state}, 1, n, IF(${state} = 'pending', n, NULL), n, n
    FROM (SELECT id, received_at n FROM messages) seeded`);
  await site.sql('ANALYZE TABLE deliveries');
}

/** The numbers of messages, deliveries and attempts. */
export const logOf = async (site) =>
  Promise.all(['messages', 'deliveries', 'attempts'].map((table) => countOf(site, table)));
