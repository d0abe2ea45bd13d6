import { expect, test } from 'vitest';
import { scenarios } from '../../bench/simulation/scenario';
import { runScenarios } from './run';

test('the six promises hold under faults', async () => {
  const reports = await runScenarios(
    scenarios({ steps: 8, largestBurst: 8, gapsMs: [8, 50, 2000], mostEndpoints: 3, faultRates: [0, 0.03, 0.06] }),
    3,
  );
  expect(reports.flatMap(({ breaches }) => breaches)).toEqual([]);
  for (const count of ['events', 'faults', 'requests'])
    expect(reports.reduce((sum, report) => sum + report[count], 0)).toBeGreaterThan(30);
});
