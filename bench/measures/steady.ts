import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { DEFAULT_OPTIONS } from '../../src/model/endpoint';
import type { Arrival } from '../site';
import {
  deliveredCount,
  latencyOf,
  type Measure,
  percentile,
  scaled,
  slowDown,
  spreadEvents,
  withSite,
} from './measure';
import { watchQueryTime } from './query-time';

const SECONDS = 600;
const ENDPOINTS = 3;
const LONGEST_WAIT_MS = 5000;
/** Long enough for a late delivery to show as late, and not as lost. */
const DRAIN_SECONDS = 180;
const WINDOW_MS = (DEFAULT_OPTIONS.coalesce?.quietSeconds ?? 0) * 1000;

/** Each issue has one event, so an edit's window closes after its quiet time. A created issue has no window. */
function waitBeyondWindow(arrival: Arrival): number {
  return latencyOf(arrival) - (JSON.parse(arrival.body).type === 'issue.updated' ? WINDOW_MS : 0);
}

/** Four edits to one created issue, evenly spaced, to endpoints with the default settings. */
export function steady(perSecond: number): Measure {
  return (bench) =>
    withSite(bench, {}, async (site) => {
      const seconds = scaled(bench, SECONDS);
      const deliveries = seconds * perSecond * ENDPOINTS;
      await site.addEndpoints(ENDPOINTS);
      slowDown(bench, site.sandbox);
      await site.sandbox.run(5);
      const worstMinute = watchQueryTime(site);
      site.spent();
      const start = site.now();
      spreadEvents(site, seconds * perSecond, seconds * 1000, (issue, at) =>
        issue % 5 === 0 ? issueCreated(issue, at) : issueEdited(issue, at, 1),
      );
      await site.sandbox.run(seconds + DRAIN_SECONDS);
      const spent = site.spent();
      const delivered = deliveredCount(site.arrivals);
      const waits = site.arrivals.map(waitBeyondWindow);
      const longest = percentile(waits, 1);
      const longestAt = ((site.arrivals[waits.indexOf(longest)]?.at ?? start) - start) / 1000;
      const late = waits.filter((wait) => wait > LONGEST_WAIT_MS).length;
      return [
        {
          work: `${perSecond} events a second for ${seconds} s, ${ENDPOINTS} endpoints`,
          result: `${spent.sqlThrottled} statements throttled (target 0); ${spent.sqlStatements} run, ${(spent.sqlStatements / deliveries).toFixed(2)} a delivery, ${worstMinute().toFixed(1)} s of query time in the worst minute`,
          holds: spent.sqlThrottled === 0,
        },
        {
          work: 'The longest wait beyond the window',
          result: `${longest} ms (target ${LONGEST_WAIT_MS}), ending ${longestAt.toFixed(0)} s in; median ${percentile(waits, 0.5)} ms; ${delivered} of ${deliveries} delivered, ${late} late`,
          holds: delivered === deliveries && late === 0,
        },
      ];
    });
}
