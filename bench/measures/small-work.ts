import { issueCreated, issueEdited } from '../../sandbox/jira/sample-events';
import { latencyOf, type Measure, percentile, slowDown, spreadEvents, withSite } from './measure';
import { priceOfAMillion } from './price';

const LONE_EVENTS = 40;
/** With the first call, 300 ms where calls are fast. */
const MOST_CALLS = 29;

/** On a flowing clock, so that the time includes the app's real work, and the sandbox's. */
export const loneEvent: Measure = (bench) =>
  withSite(bench, { frozenClock: false }, async (site) => {
    await site.addEndpoints(1);
    slowDown(bench, site.sandbox);
    const ownMs: number[] = [];
    let firedAt = 0;
    site.sandbox.runtime.interceptors.add(({ kind }) => void (kind === 'http' && ownMs.push(site.now() - firedAt)));
    site.spent();
    for (let number = 1; number <= LONE_EVENTS; number++) {
      firedAt = site.now();
      await site.sandbox.events.trigger(issueCreated(number, firedAt));
      while (site.sandbox.events.undelivered.all().length > 0) await site.sandbox.platform.clock.sleep(20);
      await site.sandbox.run(3);
    }
    const spent = site.spent();
    const [statements, invocations, slowest] = [
      spent.sqlStatements / LONE_EVENTS,
      spent.invocations / LONE_EVENTS,
      Math.max(...ownMs),
    ];
    return [
      {
        work: 'A lone event, one endpoint',
        result: `${statements} statements, ${invocations} invocations; trigger to request ${percentile(ownMs, 0.5)} ms median, ${slowest} ms at most`,
        holds:
          ownMs.length === LONE_EVENTS &&
          statements <= 10 &&
          invocations <= 2 &&
          slowest <= MOST_CALLS * bench.callMs + bench.firstCallMs,
      },
      { work: 'Price of a million lone deliveries', result: priceOfAMillion(spent, LONE_EVENTS) },
    ];
  });

export const quickEdits: Measure = (bench) =>
  withSite(bench, {}, async (site) => {
    await site.addEndpoints(1);
    slowDown(bench, site.sandbox);
    spreadEvents(site, 30, 2000, (edit, at) => issueEdited(1, at, edit));
    await site.sandbox.run(120);
    return [
      {
        work: '30 edits of one issue in 2 s',
        result: `${site.arrivals.length} request`,
        holds: site.arrivals.length === 1,
      },
    ];
  });

export const idleSite: Measure = (bench) =>
  withSite(bench, {}, async (site) => {
    const ticks = 288;
    await site.addEndpoints(3);
    site.spent();
    await site.sandbox.run(ticks * 300);
    const statements = site.spent().sqlStatements / ticks;
    return [
      {
        work: 'An idle site, over a day',
        result: `${statements.toFixed(2)} statements a five-minute tick, upkeep included`,
        holds: statements <= 2,
      },
    ];
  });

export const hangingEndpoint: Measure = async (bench) => {
  const p95 = (events: number, hangs: boolean): Promise<number> =>
    withSite(bench, {}, async (site) => {
      const [first = ''] = await site.addEndpoints(10, { eventTypes: ['issue.*'] });
      slowDown(bench, site.sandbox);
      site.sandbox.runtime.interceptors.add(({ path }) =>
        hangs && path === site.urlOf(first) ? { delayBeforeMs: 3_600_000 } : undefined,
      );
      spreadEvents(site, events, 60_000, issueCreated);
      await site.sandbox.run(120);
      const others = site.arrivals.filter(({ name }) => name !== first);
      return others.length === events * 9 ? percentile(others.map(latencyOf), 0.95) : Number.NaN;
    });
  const findings = [];
  for (const perSecond of [1, 20]) {
    const [without, withHang] = [await p95(perSecond * 60, false), await p95(perSecond * 60, true)];
    findings.push({
      work: `1 of 10 endpoints hangs, at ${perSecond * 60} events a minute`,
      result: `the others' p95 goes from ${without} to ${withHang} ms`,
      holds: withHang <= without * 1.2,
    });
  }
  return findings;
};

export const fanOut: Measure = async (bench) => {
  const events = 100;
  const costOf = (endpoints: number): Promise<{ statements: number; ms: number }> =>
    withSite(bench, {}, async (site) => {
      await site.addEndpoints(endpoints);
      slowDown(bench, site.sandbox);
      await site.sandbox.run(60);
      site.spent();
      const start = performance.now();
      spreadEvents(site, events, 200_000, issueCreated);
      await site.sandbox.run(230);
      const deliveries = site.arrivals.length === events * endpoints ? site.arrivals.length : Number.NaN;
      return { statements: site.spent().sqlStatements / deliveries, ms: (performance.now() - start) / deliveries };
    });
  const [few, many] = [await costOf(10), await costOf(100)];
  return [
    {
      work: 'Fan-out to 10 and to 100 endpoints',
      result: `for each delivery, ${few.statements.toFixed(2)} and ${many.statements.toFixed(2)} statements, ${few.ms.toFixed(1)} and ${many.ms.toFixed(1)} ms of real work`,
      holds: many.statements <= few.statements && many.ms <= few.ms,
    },
  ];
};
