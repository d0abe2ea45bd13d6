import type { Meters } from '../../sandbox/forge/platform';
import { issueEdited } from '../../sandbox/jira/sample-events';
import type { Site } from '../site';
import { watchLeaders } from './leaders';
import {
  type Bench,
  CALL_TIMES,
  deliveredCount,
  type Measure,
  scaled,
  slowDown,
  spreadEvents,
  withSite,
} from './measure';
import { priceOfAMillion } from './price';
import { watchQueryTime } from './query-time';
import { storedBytes } from './stored-bytes';

export const BULK_ENDPOINTS = 3;
const EVENTS = 5000;
const OVER_MS = 60_000;
const TARGET = { statements: 0.45, secondsAfterLastEdit: { usual: 15, fast: 5 }, querySeconds: 62.5, bytes: 1750 };

interface BulkEdit {
  work: string;
  deliveries: number;
  overSeconds: number;
}

interface BulkEditRun extends BulkEdit {
  delivered: number;
  /** From the first edit to the last request. */
  seconds: number;
  spent: Meters;
  worstMinuteSeconds: number;
  leaders: { inAll: number; atOnce: number };
  bytes: number;
}

/** One edit of each issue. A smaller scale shortens it and keeps its rate. */
export function fireBulkEdit(bench: Bench, site: Pick<Site, 'sandbox' | 'now'>): BulkEdit {
  const [events, overMs] = [scaled(bench, EVENTS), scaled(bench, OVER_MS)];
  spreadEvents(site, events, overMs, (issue, at) => issueEdited(issue, at, 1));
  return {
    work: `Bulk edit: ${events} events in ${overMs / 1000} s, ${BULK_ENDPOINTS} endpoints`,
    deliveries: events * BULK_ENDPOINTS,
    overSeconds: overMs / 1000,
  };
}

export function runBulkEdit(bench: Bench, prepare?: (site: Site) => void): Promise<BulkEditRun> {
  return withSite(bench, {}, async (site) => {
    await site.addEndpoints(BULK_ENDPOINTS);
    slowDown(bench, site.sandbox);
    prepare?.(site);
    const bytesBefore = await storedBytes(bench.database);
    const worstMinute = watchQueryTime(site);
    const leaders = watchLeaders(site);
    site.spent();
    const start = site.now();
    const edit = fireBulkEdit(bench, site);
    await site.sandbox.run(280);
    return {
      ...edit,
      delivered: deliveredCount(site.arrivals),
      seconds: ((site.arrivals.at(-1)?.at ?? start) - start) / 1000,
      spent: site.spent(),
      worstMinuteSeconds: worstMinute(),
      leaders: leaders(),
      bytes: (await storedBytes(bench.database)) - bytesBefore,
    };
  });
}

export const bulkEdit: Measure = async (bench) => {
  const { work, deliveries, delivered, overSeconds, seconds, spent, worstMinuteSeconds, leaders, bytes } =
    await runBulkEdit(bench);
  const isWhole = delivered === deliveries;
  const statements = spent.sqlStatements / deliveries;
  const mostSeconds =
    overSeconds + TARGET.secondsAfterLastEdit[bench.callMs === CALL_TIMES.fast.callMs ? 'fast' : 'usual'];
  return [
    {
      work,
      result: `${delivered} of ${deliveries} delivered in ${seconds.toFixed(1)} s (target ${mostSeconds}, to the nearest second)`,
      holds: isWhole && Math.round(seconds - mostSeconds) <= 0,
    },
    {
      work: 'Leaders',
      result: `${leaders.atOnce} at once (target 1), and ${leaders.inAll} in turn`,
      holds: leaders.atOnce === 1,
    },
    {
      work: 'Statements a delivery',
      result: `${statements.toFixed(3)} (target ${TARGET.statements}); ${spent.sqlStatements} in all, and ${spent.sqlThrottled} throttled`,
      holds: isWhole && statements <= TARGET.statements,
    },
    {
      work: 'Query time in the worst minute',
      result: `${worstMinuteSeconds.toFixed(1)} s (target ${TARGET.querySeconds}); ${spent.sqlRowsExamined} rows examined, ${spent.sqlTooMuch} statements refused for size or time`,
      // The sandbox stops the app at the limit, so a minute that reached it is a miss.
      holds: isWhole && worstMinuteSeconds < TARGET.querySeconds,
    },
    {
      work: 'Stored for each delivery, indexes included',
      result: `${Math.round(bytes / deliveries)} bytes (target ${TARGET.bytes})`,
      holds: isWhole && bytes / deliveries <= TARGET.bytes,
    },
    { work: 'Price of a million such deliveries', result: priceOfAMillion(spent, deliveries) },
  ];
};
