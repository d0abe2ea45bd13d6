import { expect, test } from 'vitest';
import { withoutSafeguard } from '../../bench/simulation/mutations';
import { scenarios } from '../../bench/simulation/scenario';
import { runScenarios } from './run';

/** Many lone events to a flapping receiver, so that workers often stall holding a failure. */
const stormy = scenarios({ steps: 12, largestBurst: 3, gapsMs: [50], mostEndpoints: 1, faultRates: [0.06] }).map(
  (scenario) => ({
    ...scenario,
    endpoints: [{ temper: 'flapping', takes: 'all', options: { coalesce: null, retrySeconds: [5, 20] } }],
  }),
);

test.each([
  ['lease check', /again, with no fault to excuse it/],
  ['dedupe key', /as two events/],
])('without the %s, the simulation finds a breach', async (safeguard, breach) => {
  const reports = await runScenarios(stormy, 40, [withoutSafeguard(safeguard)]);
  expect(reports.at(-1).breaches).toContainEqual(expect.stringMatching(breach));
});
