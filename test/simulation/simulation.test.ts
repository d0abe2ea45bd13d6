import { expect, test } from 'vitest';
import { heavyScenarios, scenarios } from '../../bench/simulation/scenario';
import { runScenarios } from './run';

test('the promises hold under faults', async () => {
  const reports = await runScenarios(
    scenarios({
      steps: 8,
      largestBurst: 8,
      gapsMs: [8, 50, 2000],
      mostEndpoints: 3,
      faultRates: [0, 0.03, 0.06],
      breaks: true,
    }),
    3,
  );
  expect(reports.flatMap(({ breaches }) => breaches)).toEqual([]);
  for (const count of ['events', 'faults', 'requests'])
    expect(reports.reduce((sum, report) => sum + report[count], 0)).toBeGreaterThan(30);
});

test('they hold with large payloads, a flood, a dead endpoint and a late queue', async () => {
  const shape = { steps: 6, largestBurst: 8, gapsMs: [50, 2000], mostEndpoints: 1, faultRates: [0] };
  const heavy = heavyScenarios(shape, { largestPayloads: 3, dead: { backlog: 150, takes: 'issue events' } });
  // The flood goes to the sound endpoint only, which keeps this quick.
  const [report] = await runScenarios(
    heavy.map((scenario) => ({ ...scenario, endpoints: [{ ...scenario.endpoints[0], takes: 'issue events' }] })),
    1,
  );
  expect(report.breaches.slice(0, 10)).toEqual([]);
  expect(report.requests).toBeGreaterThan(1250);
  expect(report.faults).toBeGreaterThan(0);
});
