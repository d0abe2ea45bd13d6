// Simulates one working hour and one idle day, and multiplies them up to a month.
import { issueCommented, issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { seededRandom } from '../../sandbox/seeded-random';
import { HOUR, SECOND } from '../../src/platform/time';
import {
  CONDITION_AND_TRANSFORM,
  FORGE_LATENCY_MS,
  type Measure,
  type MeasuredSite,
  scaled,
  weightedSum,
  withSite,
} from './measure';
import { priceOf } from './price';
import { storedBytes } from './stored-bytes';

const EVENTS = 100_000;
const MONTH_HOURS = 730;
const WORKING_HOURS = 22 * 8;
const ENDPOINTS = 3;
const SEED = 20_260_302;
/** What a person does to an issue at one sitting. Of the events that these give, 8 in 11 are edits. */
const SITTINGS = [
  ['edit'],
  ['edit'],
  ['edit'],
  ['edit', 'edit'],
  ['edit', 'edit', 'edit'],
  ['comment'],
  ['comment'],
  ['create'],
] as const;
const WITHIN_SITTING_MS = 3 * SECOND;

/** Starts sittings at random times, each on an issue of its own. Gives the numbers of events and of sittings. */
function fireSittings(
  { sandbox, now }: MeasuredSite,
  leastEvents: number,
  overMs: number,
): { events: number; sittings: number } {
  const random = seededRandom(SEED);
  let [events, sittings] = [0, 0];
  while (events < leastEvents) {
    const issue = ++sittings;
    const startMs = random() * overMs;
    for (const [index, act] of (SITTINGS[issue % SITTINGS.length] ?? []).entries()) {
      events += 1;
      sandbox.platform.clock.after(startMs + index * WITHIN_SITTING_MS, () =>
        sandbox.events.trigger(
          act === 'edit'
            ? issueEdited(issue, now(), index + 1)
            : act === 'comment'
              ? issueCommented(issue, now(), 'Looks good to me.')
              : issueCreated(issue, now()),
        ),
      );
    }
  }
  return { events, sittings };
}

export const month: Measure = (bench) =>
  withSite(bench, {}, async (site) => {
    await site.addEndpoints(ENDPOINTS);
    await site.api('PATCH', '/app/jira/endpoint/e0', { options: CONDITION_AND_TRANSFORM });
    site.sandbox.runtime.latencyMs = FORGE_LATENCY_MS;
    const idleHours = scaled(bench, 24);
    site.spent();
    await site.sandbox.run(idleHours * 3600);
    const idleHour = weightedSum([[site.spent(), 1 / idleHours]]);

    const bytesBefore = await storedBytes(bench.database);
    const { events, sittings } = fireSittings(site, scaled(bench, EVENTS / WORKING_HOURS), scaled(bench, HOUR));
    // The second hour holds the upkeep that the first one's events cause.
    await site.sandbox.run(2 * 3600);
    const times = EVENTS / events;
    const traffic = weightedSum([
      [site.spent(), times],
      [idleHour, -2 * times],
    ]);
    const idle = weightedSum([[idleHour, MONTH_HOURS]]);
    const total = weightedSum([
      [traffic, 1],
      [idle, 1],
    ]);
    const storedGb = (((await storedBytes(bench.database)) - bytesBefore) * times) / 1e9;
    const storedGbHours = storedGb * MONTH_HOURS;
    return [
      {
        work: `The sample: ${events} events, mostly edits, at the pace of ${EVENTS} in ${WORKING_HOURS} working hours`,
        result: `${site.arrivals.length} requests to ${ENDPOINTS} endpoints, one with a condition and a transform; ${(traffic.sqlStatements / EVENTS).toFixed(1)} statements and ${(traffic.invocations / EVENTS).toFixed(1)} invocations an event`,
        holds: site.arrivals.length >= sittings * ENDPOINTS,
      },
      { work: 'An idle month', result: `${Math.round(idle.sqlStatements)} statements, ${priceOf(idle)}` },
      {
        work: `A month of ${EVENTS} events, with the idle cost and ${storedGb.toFixed(2)} GB of log kept throughout`,
        result: priceOf(total, { storedGbHours }),
      },
      {
        work: "The same for an app's only site, which has the whole free allowance",
        result: priceOf(total, { storedGbHours, hasAllowance: true }),
      },
    ];
  });
