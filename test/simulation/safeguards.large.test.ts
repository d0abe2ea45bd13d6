import fc from 'fast-check';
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

const steady = (options, form = 'page') => ({ temper: 'steady', takes: 'all', options, form });
const events = (afterMs, kinds, count = kinds.length, issues = 1, gapMs = 50) => ({
  afterMs,
  do: 'events',
  kinds,
  count,
  issues,
  gapMs,
});
const broken = (part, { isLasting = false, forMs = undefined, afterMs = 0 } = {}) => ({
  afterMs,
  do: 'break',
  part,
  isLasting,
  forMs,
});
const aimed = (endpoint, ...steps) => ({ seed: 1, faultRate: 0, endpoints: [endpoint], steps });
const ordered = steady({ ordered: true, coalesce: { quietSeconds: 1, maxSeconds: 3 } });

const AIMED = {
  'routing fails for a moment': aimed(
    ordered,
    broken("one issue's routing", { forMs: 25_000 }),
    events(0, ['created']),
    events(200, ['commented']),
  ),
  'one update is routed late': aimed(
    steady({ ordered: true, coalesce: { quietSeconds: 30, maxSeconds: 30 } }),
    events(0, ['updated']),
    broken('routing', { forMs: 28_000, afterMs: 200 }),
    events(0, ['updated']),
    events(25_500, ['updated'], 20, 1, 200),
  ),
  'one issue cannot be routed': aimed(steady({}), broken("one issue's routing"), events(0, ['created'], 40, 10, 1)),
  'secrets are out of reach': aimed(steady({}), broken('secrets'), events(0, ['created'], 5, 5)),
  'secrets are refused': aimed(steady({}), broken('secrets', { isLasting: true }), events(0, ['created'], 5, 5)),
  'windows cannot be closed': aimed(steady({}), broken('coalescing'), events(0, ['updated'])),
  'an edit fails': aimed(
    steady({}),
    broken('editing', { forMs: 3000 }),
    { afterMs: 0, do: 'move', endpoint: 0 },
    events(200, ['created']),
  ),
  'a customer has 240 large endpoints': { ...aimed(steady({}, 'largest'), events(0, ['created'], 5, 5)), crowd: 240 },
};

test.each(Object.keys(AIMED))('with every safeguard, the promises hold when %s', async (name) => {
  const [report] = await runScenarios(fc.constant(AIMED[name]), 1);
  expect(report.breaches).toEqual([]);
  expect(report.broken > 0).toBe(AIMED[name].steps.some((step) => step.do === 'break'));
});

test.each([
  ['wait for the inbox', 'routing fails for a moment', /^Order/],
  ['open window', 'one update is routed late', /^Order/],
  ['halving of a batch', 'one issue cannot be routed', /Promise 4/],
  ['kind of a fault', 'secrets are out of reach', /An outage failed/],
  ['backoff', 'secrets are out of reach', /statements a minute/],
  ['count of faults', 'secrets are out of reach', /no cause on show/],
  ['end of a lasting fault', 'secrets are refused', /nothing has failed/],
  ['record of a stall', 'windows cannot be closed', /no cause on show/],
  ['commit point', 'an edit fails', /another address's token/],
  ['bound on the snapshot', 'a customer has 240 large endpoints', /too large/],
])('without the %s, the simulation finds a breach when %s', async (safeguard, name, breach) => {
  const [report] = await runScenarios(fc.constant(AIMED[name]), 1, [withoutSafeguard(safeguard)]);
  expect(report.breaches).toContainEqual(expect.stringMatching(breach));
});
