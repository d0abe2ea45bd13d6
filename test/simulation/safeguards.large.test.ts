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

/** A sound platform, on which only the receiver can hold anything up. */
const hanging = scenarios({ steps: 6, largestBurst: 8, gapsMs: [50], mostEndpoints: 1, faultRates: [0] }).map(
  (scenario) => ({ ...scenario, endpoints: [{ temper: 'hanging', takes: 'all', options: { coalesce: null } }] }),
);

test.each([
  ['lease check', stormy, /again, with no fault to excuse it/],
  ['dedupe key', stormy, /as two events/],
  ['isolation', hanging, /Promise 4/],
])('without the %s, the simulation finds a breach', async (safeguard, arbitrary, breach) => {
  const reports = await runScenarios(arbitrary, 40, [withoutSafeguard(safeguard)]);
  expect(reports.at(-1).breaches).toContainEqual(expect.stringMatching(breach));
});

test('with every safeguard, a hanging receiver holds up no other', async () => {
  expect((await runScenarios(hanging, 3)).flatMap(({ breaches }) => breaches)).toEqual([]);
});
