import { type Database, selectRows } from '../../sandbox/database/database';
import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { FINISHED_STATES, LEASED_STATES } from '../../src/model/delivery';
import type { JsonObject } from '../../src/platform/json';
import {
  type Bench,
  type Finding,
  type Measure,
  type MeasuredSite,
  scaled,
  slowDown,
  spreadEvents,
  withSite,
} from './measure';

const WAITING = 100_000;
/** Sent through the app: enough to open a breaker, and for the engine to prefer its indexes. */
const REAL_EVENTS = 200;
const MEASURED_EVENTS = 20;
/** One round of the five-minute trigger, so that each stretch has one. */
const STRETCH_SECONDS = 300;
const MOST_RATIO = 1.2;

interface Neighbour {
  work: string;
  options: JsonObject;
  /** How many issues its edits are about. */
  issues: number;
  /** SQL that picks the deliveries to multiply. */
  waiting: string;
}

const NEIGHBOURS: Neighbour[] = [
  {
    work: 'a dead one',
    options: { coalesce: null },
    issues: REAL_EVENTS,
    waiting: `state NOT IN ('${[...FINISHED_STATES, ...LEASED_STATES].join("', '")}')`,
  },
  // So few issues fail that the breaker stays closed, and the rest are held behind them.
  { work: 'an ordered one', options: { coalesce: null, ordered: true }, issues: 5, waiting: "state = 'held'" },
];

export const backlog: Measure = async (bench) => {
  const findings: Finding[] = [];
  for (const neighbour of NEIGHBOURS)
    findings.push(...(await withSite(bench, {}, (site) => compare(bench, site, neighbour))));
  return findings;
};

async function compare(
  bench: Bench,
  site: MeasuredSite,
  { work, options, issues, waiting }: Neighbour,
): Promise<Finding[]> {
  const count = Math.max(REAL_EVENTS, scaled(bench, WAITING));
  await site.addEndpoints(1, { options: { coalesce: null } });
  const neighbour = { uid: 'neighbour', url: site.urlOf('neighbour'), eventTypes: ['issue.updated'], options };
  const { id } = await site.api('POST', '/app/jira/endpoint', neighbour);
  slowDown(bench, site.sandbox);
  let serial = 0;
  const created = (_: number, at: number): JsonObject => issueCreated(1000 + ++serial, at);
  const edited = (_: number, at: number): JsonObject => issueEdited(++serial % issues, at, serial);
  const fill = async (): Promise<void> => {
    spreadEvents(site, REAL_EVENTS, 10_000, edited);
    await site.sandbox.run(STRETCH_SECONDS);
  };

  await fill();
  const without = [await rowsAnEvent(site, created), await rowsAnEvent(site, edited)];
  site.failing.add(neighbour.uid);
  await fill();
  await multiply(bench.database, `endpoint_id = '${id}' AND ${waiting}`, count);
  await site.sandbox.run(2 * STRETCH_SECONDS);
  const beside = [await rowsAnEvent(site, created), await rowsAnEvent(site, edited)];

  return ['that it alone takes', 'that both take'].map((which, index) => {
    const [rows = Number.NaN, rowsWithout = Number.NaN] = [beside[index], without[index]];
    return {
      work: `A sound endpoint beside ${work} with ${count} waiting, for an event ${which}`,
      result: `${rows.toFixed(1)} rows examined against ${rowsWithout.toFixed(1)} with none waiting: ${(rows / rowsWithout).toFixed(2)} times (target ${MOST_RATIO})`,
      holds: rows / rowsWithout <= MOST_RATIO,
    };
  });
}

/** Counts all that the site does meanwhile, sweeps and probes too. Not a number unless the sound endpoint got every event. */
async function rowsAnEvent(site: MeasuredSite, eventOf: (number: number, at: number) => JsonObject): Promise<number> {
  site.arrivals.length = 0;
  site.spent();
  spreadEvents(site, MEASURED_EVENTS, STRETCH_SECONDS * 1000, eventOf);
  await site.sandbox.run(STRETCH_SECONDS);
  const served = site.arrivals.filter(({ name }) => name === 'e0').length;
  return served === MEASURED_EVENTS ? site.spent().sqlRowsExamined / served : Number.NaN;
}

/** Copies deliveries under new ids until there are `count`, so that the backlog is in the form that the app gave it. */
async function multiply(database: Database, where: string, count: number): Promise<void> {
  const columns = await selectRows<{ name: string }>(
    database,
    `SELECT column_name AS name FROM information_schema.columns
    WHERE table_schema = DATABASE() AND table_name = 'deliveries' AND column_name <> 'id' AND is_generated = 'NEVER'`,
  );
  const copied = columns.map(({ name }) => `\`${name}\``).join(', ');
  const [found] = await selectRows(database, `SELECT COUNT(*) AS n FROM deliveries WHERE ${where}`);
  if (!Number(found?.n)) throw new Error(`No delivery is waiting where ${where}.`);
  for (let have = Number(found?.n); have < count; have *= 2) {
    await database.query(`INSERT INTO deliveries (id, ${copied})
      SELECT CONCAT('dlv_', LEFT(MD5(CONCAT(id, ${have})), LENGTH(id) - 4)), ${copied}
      FROM deliveries WHERE ${where} LIMIT ${Math.min(have, count - have)}`);
  }
  await database.query('ANALYZE TABLE deliveries');
}
