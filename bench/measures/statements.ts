import type { Meters } from '../../sandbox/forge/platform';
import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import type { JsonObject } from '../../src/platform/json';
import type { Site } from '../site';
import {
  type Bench,
  CONDITION_AND_TRANSFORM,
  type Finding,
  type Measure,
  type MeasuredSite,
  percentile,
  scaled,
  slowDown,
  weightedSum,
  withSite,
} from './measure';
import { priceOfAMillion } from './price';

const EVENTS = 10;
/** Long enough for an event's last wake-up to be counted with it. */
const GAP_SECONDS = 70;
const PRINTED_CHARACTERS = 220;

export interface LoneCase {
  work: string;
  prepare(site: MeasuredSite): Promise<unknown>;
  eventOf(issue: number, at: number): JsonObject;
  requests: number;
  mostStatements: number;
  mostJiraRequests?: number;
}

const oneEndpoint =
  (fields: JsonObject): LoneCase['prepare'] =>
  (site) =>
    site.addEndpoints(1, fields);

const edited = (issue: number, at: number): JsonObject => issueEdited(issue, at, 1);

export const LONE_CASES: LoneCase[] = [
  {
    work: 'An event that no endpoint wants',
    prepare: oneEndpoint({ eventTypes: ['comment.*'] }),
    eventOf: issueCreated,
    requests: 0,
    mostStatements: 4,
  },
  {
    work: 'A created issue, one endpoint',
    prepare: oneEndpoint({}),
    eventOf: issueCreated,
    requests: 1,
    mostStatements: 8,
  },
  { work: 'One edit, default coalescing', prepare: oneEndpoint({}), eventOf: edited, requests: 1, mostStatements: 12 },
  {
    work: 'One edit, with a condition and a transform',
    prepare: oneEndpoint({ options: CONDITION_AND_TRANSFORM }),
    eventOf: edited,
    requests: 1,
    mostStatements: 14,
  },
  {
    work: 'A created issue, to an endpoint that withholds as the admin page has it',
    prepare: oneEndpoint({ options: { restricted: 'withhold' } }),
    eventOf: issueCreated,
    requests: 1,
    mostStatements: 10,
  },
];

interface LoneRun {
  /** For one event, on average. */
  spent: Meters;
  /** From each event to each of its requests. */
  waitsMs: number[];
  isWhole: boolean;
  /** Those of the last event. */
  calls: string[];
}

/** Fires events far apart. The site's first event is left out, as is any that shares its time with a scheduled trigger. */
export function runLoneEvents(bench: Bench, lone: LoneCase, prepare?: (site: Site) => void): Promise<LoneRun> {
  const scheduled = new Set(bench.manifest.modules.scheduledTrigger?.map((trigger) => trigger.function));
  return withSite(bench, {}, async (site) => {
    const { runtime } = site.sandbox;
    await lone.prepare(site);
    slowDown(bench, site.sandbox);
    prepare?.(site);
    let round = { firedAt: 0, calls: [] as string[], isAlone: false };
    runtime.interceptors.add(({ kind, path, body, invocation: { functionKey } }) => {
      if (scheduled.has(functionKey)) round.isAlone = false;
      const text = kind === 'sql' ? shortened(JSON.parse(body).query) : path;
      round.calls.push(`${String(site.now() - round.firedAt).padStart(12)} ms ${functionKey} ${kind}: ${text}`);
      return undefined;
    });
    const costs: Meters[] = [];
    const waitsMs: number[] = [];
    let isWhole = true;
    for (let issue = 1; costs.length < scaled(bench, EVENTS); issue++) {
      round = { firedAt: site.now(), calls: [], isAlone: issue > 1 };
      site.spent();
      await site.sandbox.emit([lone.eventOf(issue, round.firedAt)]);
      await site.sandbox.run(GAP_SECONDS);
      const arrivals = site.arrivals.splice(0);
      isWhole &&= arrivals.length === lone.requests;
      if (!round.isAlone) continue;
      costs.push(site.spent());
      waitsMs.push(...arrivals.map(({ at }) => at - round.firedAt));
    }
    return { spent: weightedSum(costs.map((cost) => [cost, 1 / costs.length])), waitsMs, isWhole, calls: round.calls };
  });
}

/** Without its lists of columns, so that a line shows what the statement does. */
function shortened(query: string): string {
  return query
    .replace(/\s+/g, ' ')
    .replace(/`/g, '')
    .replace(/(?:[\w.?]+, ){4,}/g, '…, ')
    .slice(0, PRINTED_CHARACTERS);
}

export async function loneFinding(bench: Bench, lone: LoneCase): Promise<Finding> {
  const { work, requests, mostStatements, mostJiraRequests = Infinity } = lone;
  const rounded = (amount: number): number => Number(amount.toFixed(2));
  const { spent, isWhole, calls, waitsMs } = await runLoneEvents(bench, lone);
  const figures = [
    `${rounded(spent.sqlStatements)} statements (target ${mostStatements})`,
    `${rounded(spent.jiraRequests)} Jira requests for ${rounded(spent.jiraPoints)} points`,
    `${rounded(spent.kvsReads + spent.kvsWrites)} KVS calls`,
    `${rounded(spent.invocations)} invocations`,
    ...(waitsMs.length > 0 ? [`it arrives after ${percentile(waitsMs, 0.5)} ms`] : []),
    `a million cost ${priceOfAMillion(spent, 1)}`,
    ...(isWhole ? [] : [`not every event gave ${requests} request`]),
  ];
  return {
    work,
    result: [figures.join(', '), ...(bench.printsStatements ? calls : [])].join('\n'),
    holds: isWhole && rounded(spent.sqlStatements) <= mostStatements && rounded(spent.jiraRequests) <= mostJiraRequests,
  };
}

export const statements: Measure = async (bench) => {
  const findings: Finding[] = [];
  for (const lone of LONE_CASES) findings.push(await loneFinding(bench, lone));
  return findings;
};
