import type { ServerResponse } from 'node:http';
import { clearDatabase } from '../../sandbox/database/clear';
import { type Meters, newMeters } from '../../sandbox/forge/platform';
import type { SandboxOptions } from '../../sandbox/sandbox';
import type { JsonObject } from '../../src/platform/json';
import { type Arrival, openSite, type Site } from '../site';

export interface Bench extends Pick<SandboxOptions, 'manifest' | 'app' | 'database'> {
  /** The database's URL, when it is a server. */
  serverUrl: string | undefined;
  /** The share of its work that a long measure does: 1, or less for a quick look. */
  scale: number;
  printsStatements: boolean;
  callMs: number;
  firstCallMs: number;
}

export interface Finding {
  work: string;
  result: string;
  /** Left out where there is no target. */
  holds?: boolean;
}

export type Measure = (bench: Bench) => Promise<Finding[]>;

/** What a call to Forge or Jira is taken to cost, and an invocation's first, which opens the connection. */
export const CALL_TIMES = { usual: { callMs: 100, firstCallMs: 500 }, fast: { callMs: 10, firstCallMs: 10 } };
const RECEIVER_MS = 100;

export function slowDown({ callMs, firstCallMs }: Bench, { runtime }: Site['sandbox']): void {
  runtime.latencyMs = { sql: callMs, kvs: callMs, queue: callMs, jira: callMs, http: RECEIVER_MS };
  runtime.firstCallMs = firstCallMs;
}

/** An endpoint's options for a filter that every event about an issue passes, and a small reshaping. */
export const CONDITION_AND_TRANSFORM = {
  condition: '$exists(data.issue.key)',
  transform: '{"type": type, "timestamp": timestamp, "key": data.issue.key, "summary": data.issue.fields.summary}',
};

export interface MeasuredSite extends Site {
  arrivals: Arrival[];
  /** The endpoints whose receiver answers 503. Their requests are not among the arrivals. */
  failing: Set<string>;
  addEndpoints(count: number, fields?: JsonObject): Promise<string[]>;
  /** What the meters have gained since the last call. */
  spent(): Meters;
}

export async function withSite<Result>(
  bench: Bench,
  options: Partial<SandboxOptions>,
  use: (site: MeasuredSite) => Promise<Result>,
): Promise<Result> {
  await clearDatabase(bench.database, { withoutTables: true });
  const arrivals: Arrival[] = [];
  const failing = new Set<string>();
  const receive = (arrival: Arrival, response: ServerResponse): void => {
    if (!failing.has(arrival.name)) arrivals.push(arrival);
    response.writeHead(failing.has(arrival.name) ? 503 : 204).end();
  };
  const site = await openSite({ ...bench, onViolation: (line) => console.error(`  (${line})`), ...options }, receive);
  const { meters } = site.sandbox.platform;
  let before = { ...meters };
  try {
    return await use({
      ...site,
      arrivals,
      failing,
      async addEndpoints(count, fields) {
        const names = Array.from({ length: count }, (_, index) => `e${index}`);
        for (const uid of names) await site.api('POST', '/app/jira/endpoint', { uid, url: site.urlOf(uid), ...fields });
        return names;
      },
      spent() {
        const gained = Object.entries(meters).map(([name, total]) => [name, total - before[name as keyof Meters]]);
        before = { ...meters };
        return Object.fromEntries(gained) as Meters;
      },
    });
  } finally {
    await site.close();
  }
}

export function scaled({ scale }: Bench, amount: number): number {
  return Math.max(1, Math.round(amount * scale));
}

/** Adds up meters, each times its weight. */
export function weightedSum(parts: [Meters, number][]): Meters {
  const sum = newMeters();
  for (const [meters, weight] of parts)
    for (const name of Object.keys(sum) as (keyof Meters)[]) sum[name] += meters[name] * weight;
  return sum;
}

/** A webhook that arrived twice counts once. */
export function deliveredCount(arrivals: Arrival[]): number {
  return new Set(arrivals.map(({ name, headers }) => name + headers['webhook-id'])).size;
}

/** Has Forge fire `count` events, evenly over the time given, once the clock is moved. */
export function spreadEvents(
  { sandbox, now }: Pick<Site, 'sandbox' | 'now'>,
  count: number,
  overMs: number,
  eventOf: (number: number, at: number) => JsonObject,
): void {
  for (let index = 0; index < count; index++) {
    sandbox.platform.clock.after((index * overMs) / count, () => sandbox.events.trigger(eventOf(index + 1, now())));
  }
}

export function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))] ?? Number.NaN;
}

/** From the event to its arrival. */
export function latencyOf({ at, body }: Arrival): number {
  return at - Date.parse(JSON.parse(body).timestamp);
}

export function skipped(work: string, need: string): Finding[] {
  return [{ work, result: `skipped: it needs ${need}` }];
}
