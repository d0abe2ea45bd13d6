// A company's site, by the event, by its peak hour and by the month.
import { selectRows } from '../../sandbox/database/database';
import type { Meters } from '../../sandbox/forge/platform';
import { ISSUE_TYPES, STATUSES } from '../../sandbox/jira/issue-fields';
import type { Project } from '../../sandbox/jira/jira';
import { DEFAULT_OPTIONS } from '../../src/model/endpoint';
import { type JsonObject, textAt } from '../../src/platform/json';
import { HOUR, MINUTE, SECOND } from '../../src/platform/time';
import {
  addEndpoints,
  addMovedWebhook,
  addOnPage,
  type Company,
  filterOf,
  foundCompany,
  PAGE_CHAT,
  RECEIVERS,
} from '../company/site';
import { Work } from '../company/work';
import type { Arrival, Site } from '../site';
import {
  type Bench,
  type Finding,
  latencyOf,
  type Measure,
  type MeasuredSite,
  percentile,
  scaled,
  skipped,
  slowDown,
  weightedSum,
  withSite,
} from './measure';
import { priceOf, priceOfAMillion } from './price';
import { watchQueryTime } from './query-time';
import { type LoneCase, loneFinding } from './statements';
import { type Filled, filledPages } from './stored-bytes';

const ENDPOINTS = 100;
const PEAK_EVENTS = 2000;
const MONTH = { events: 220_000, hours: 730, mostBytes: 700e6 };
const BULK = { issues: 5000, afterMs: 20 * MINUTE, overMs: MINUTE };
const TARGET = { points: 2.5, waitSeconds: 10, storedRatio: 1.1 };
const WINDOW_MS = (DEFAULT_OPTIONS.coalesce?.quietSeconds ?? 0) * SECOND;

function loneCase(
  work: string,
  act: 'create' | 'edit',
  mostStatements: number,
  add: (site: Site, company: Company) => Promise<void>,
  isByAssignee = true,
): LoneCase {
  let [source, company]: [Work?, Company?] = [];
  return {
    ...{ work, mostStatements, requests: 1, mostJiraRequests: 1 },
    async prepare(site) {
      company = await foundCompany(site, ENDPOINTS);
      source = new Work(site, company);
      await add(site, company);
    },
    eventOf(_issue, at) {
      const { projects = [], people = [] } = company ?? {};
      const given = { issuetype: ISSUE_TYPES[0], status: STATUSES[2], assignee: { accountId: people[0] } };
      const event = source?.sitting(projects[0], given)(act, at) ?? {};
      return isByAssignee ? event : { ...event, atlassianId: people[1] };
    },
  };
}

/** Only the first names the first project. */
async function addFilters(site: Site, company: Company): Promise<void> {
  for (let index = 0; index < 60; index++)
    await addMovedWebhook(site, `webhook-${index}`, filterOf(index, company, index === 0 || undefined));
}

const addChat = (site: Site): Promise<void> => addOnPage(site, 'chat', PAGE_CHAT);

const LONE_CASES = [
  loneCase('One edit beside 60 JQL endpoints, of which one matches', 'edit', 12, addFilters),
  loneCase(
    "The same by someone whom the issue does not name, which Jira's format must look up",
    'edit',
    12,
    addFilters,
    false,
  ),
  loneCase('A created issue, to a page-made chat with two fields', 'create', 10, addChat),
  loneCase('An edit, to the same', 'edit', 13, addChat),
];

export const companyEvent: Measure = async (bench) => {
  const findings: Finding[] = [];
  for (const lone of LONE_CASES) findings.push(await loneFinding(bench, lone));
  return findings;
};

/** The site is set up, and its clock stands just after the start of an hour of Jira's quota. */
function withCompany<Result>(
  bench: Bench,
  endpoints: number,
  use: (site: MeasuredSite, work: Work, company: Company) => Promise<Result>,
): Promise<Result> {
  return withSite(bench, {}, async (site) => {
    const company = await foundCompany(site, endpoints);
    await addEndpoints(site, company, endpoints);
    await site.sandbox.run((HOUR - (site.now() % HOUR)) / SECOND + 1);
    slowDown(bench, site.sandbox);
    site.spent();
    return use(site, new Work(site, company), company);
  });
}

const perEvent = (spent: Meters, events: number): string =>
  `${(spent.jiraPoints / events).toFixed(2)} points, ${(spent.jiraRequests / events).toFixed(2)} Jira requests, ${(spent.sqlStatements / events).toFixed(1)} statements, ${(spent.sqlMillis / events).toFixed(0)} ms of query time and ${(spent.outboundRequests / events).toFixed(2)} requests an event`;

/** Every message must have reached both of the receivers that take everything, and no delivery may be open or failed. */
async function isWhole({ database }: Bench): Promise<boolean> {
  const [row] = await selectRows<Record<string, string>>(
    database,
    `SELECT (SELECT COUNT(*) FROM messages) AS messages,
      (SELECT COUNT(*) FROM deliveries WHERE state NOT IN ('succeeded', 'carried', 'filtered')) AS unsent,
      (SELECT COUNT(*) FROM deliveries JOIN endpoints ON endpoints.id = endpoint_id WHERE state <> 'filtered'
        AND JSON_UNQUOTE(JSON_EXTRACT(settings, '$.description')) IN ('${RECEIVERS.join("', '")}')) AS received`,
  );
  return Number(row?.unsent) === 0 && Number(row?.received) === RECEIVERS.length * Number(row?.messages);
}

const bytesOf = (parts: Filled[]): number => parts.reduce((sum, { bytes }) => sum + bytes, 0);

export const companyHour: Measure = async (bench) =>
  !bench.serverUrl
    ? skipped("The company's peak hour and month", 'a MariaDB server')
    : withCompany(bench, ENDPOINTS, async (site, work) => {
        const idleHours = scaled(bench, 24);
        await site.sandbox.run(idleHours * 3600);
        const idleHour = weightedSum([[site.spent(), 1 / idleHours]]);
        const before = await filledPages(bench.database);
        const events = work.fireSittings(scaled(bench, PEAK_EVENTS), scaled(bench, HOUR));
        // The second hour holds the upkeep that the first one's events cause.
        await site.sandbox.run(2 * 3600);
        const spent = weightedSum([
          [site.spent(), 1],
          [idleHour, -2],
        ]);
        const [whole, after] = [await isWhole(bench), await filledPages(bench.database)];
        const grown = (isCounted: (part: Filled) => boolean): number =>
          bytesOf(after.filter(isCounted)) - bytesOf(before.filter(isCounted));
        const stored = grown(() => true);
        const [rows] = await selectRows<Record<string, string>>(
          bench.database,
          "SELECT COUNT(*) AS total, SUM(state = 'filtered') AS filtered FROM deliveries",
        );
        // As if a filtered row, which has no body, were as large as any other.
        const ratio =
          stored /
          (stored - (grown(({ table }) => table === 'deliveries') * Number(rows?.filtered)) / Number(rows?.total));
        const parts = ['messages', 'deliveries', 'attempts'].map((name) => {
          const [own, indexes] = [true, false].map((isRows) =>
            grown(({ table, index }) => table === name && (index === 'PRIMARY') === isRows),
          );
          return `${name} ${Math.round(Number(own) / events)} and ${Math.round(Number(indexes) / events)} in indexes`;
        });
        const monthBytes = (stored / events) * MONTH.events;
        const month = weightedSum([
          [spent, MONTH.events / events],
          [idleHour, MONTH.hours],
        ]);
        const storedGbHours = (monthBytes / 1e9) * MONTH.hours;
        return [
          {
            work: `The company's peak hour, ${events} events`,
            result: `${perEvent(spent, events)} (target ${TARGET.points} points)`,
            holds: whole && spent.jiraRefused === 0 && spent.jiraPoints / events <= TARGET.points,
          },
          {
            work: `Stored for an event, with ${ENDPOINTS} endpoints`,
            result: `${ratio.toFixed(3)} times what its recipients alone take (target ${TARGET.storedRatio}); ${rows?.filtered} of ${rows?.total} deliveries are filtered`,
            holds: whole && ratio <= TARGET.storedRatio,
          },
          {
            work: `The company's month, ${MONTH.events} events`,
            result: `${Math.round(monthBytes / 1e6)} MB, at ${Math.round(stored / events)} bytes an event (target ${MONTH.mostBytes / 1e6} MB): ${parts.join('; ')}`,
            holds: whole && monthBytes <= MONTH.mostBytes,
          },
          { work: 'Its price, with that log kept throughout', result: priceOf(month, { storedGbHours }) },
          {
            work: "The same for an app's only site, which has the whole free allowance",
            result: priceOf(month, { storedGbHours, hasAllowance: true }),
          },
          { work: 'An idle month', result: priceOf(weightedSum([[idleHour, MONTH.hours]])) },
        ];
      });

/** At a receiver that takes everything. A window's time is that of its newest edit, from which its quiet time runs. */
function waitsOfEditsOutside(project: Project, arrivals: Arrival[]): number[] {
  return arrivals.flatMap((arrival) => {
    const body = arrival.name === RECEIVERS[0] ? (JSON.parse(arrival.body) as JsonObject) : {};
    const isElsewhere = textAt(body, 'data', 'issue', 'fields', 'project', 'id') !== project.id;
    return body.type === 'issue.updated' && isElsewhere ? (latencyOf(arrival) - WINDOW_MS) / SECOND : [];
  });
}

export const companyBulk: Measure = (bench) =>
  withCompany(bench, ENDPOINTS, async (site, work, { projects }) => {
    // It has a chat and a moved webhook.
    const project = projects[5] as Project;
    await site.api('PATCH', '/settings', { catchUp: true });
    const worstMinute = watchQueryTime(site);
    const events = work.fireSittings(scaled(bench, PEAK_EVENTS), scaled(bench, HOUR));
    const issues = scaled(bench, BULK.issues);
    work.fireBulkEdit(project, issues, scaled(bench, BULK.afterMs), scaled(bench, BULK.overMs));
    const hours: Meters[] = [];
    // Catching up checks an hour once it is over.
    for (let hour = 0; hour < 3; hour++) hours.push(await site.sandbox.run(3600).then(site.spent));
    const refused = hours.reduce((sum, { jiraRefused }) => sum + jiraRefused, 0);
    const waits = waitsOfEditsOutside(project, site.arrivals);
    const [whole, longest] = [await isWhole(bench), percentile(waits, 1)];
    return [
      {
        work: `The peak hour, ${events} events, with a bulk edit of ${issues} and catching up on`,
        result: `${refused} requests refused by Jira (target 0); ${hours.map(({ jiraPoints }) => jiraPoints).join(', ')} points in that hour and the next two; ${worstMinute().toFixed(1)} s of query time in the worst minute`,
        holds: whole && refused === 0,
      },
      {
        work: 'The wait of an edit elsewhere, beyond its window',
        result: `${longest.toFixed(1)} s at most (target ${TARGET.waitSeconds}), ${percentile(waits, 0.5).toFixed(1)} s median, of ${waits.length}`,
        holds: whole && longest <= TARGET.waitSeconds,
      },
    ];
  });

/** The projects grow with the endpoints, so that an event has about as many recipients. */
export const companySizes: Measure = async (bench) => {
  const findings: Finding[] = [];
  for (const endpoints of [10, 100, 1000])
    findings.push(
      await withCompany(bench, endpoints, async (site, work) => {
        const events = work.fireSittings(scaled(bench, PEAK_EVENTS / 6), scaled(bench, HOUR / 6));
        await site.sandbox.run(scaled(bench, 600) + 60);
        const spent = site.spent();
        const result = `${perEvent(spent, events)}; a million cost ${priceOfAMillion(spent, events)}`;
        return {
          work: `Ten minutes of the peak hour with ${endpoints} endpoints`,
          result,
          holds: await isWhole(bench),
        };
      }),
    );
  return findings;
};
