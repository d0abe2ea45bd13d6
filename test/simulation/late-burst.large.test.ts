import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runScenarios } from './run';

const options = { coalesce: null, transform: null, ordered: false, batch: null, retrySeconds: [], timeoutSeconds: 15 };

// The late events arrive on top of those that the triggers store, and together they exceed Forge's rate of statements.
const scenario = {
  seed: 889_010_825,
  faultRate: 0,
  endpoints: [
    { temper: 'steady', takes: 'all', options: { ...options, coalesce: { quietSeconds: 5, maxSeconds: 30 } } },
    { temper: 'steady', takes: 'issue events', options },
  ],
  steps: [
    { afterMs: 0, do: 'delay the queue', forMs: 90_000 },
    { afterMs: 200, do: 'events', kinds: ['created', 'updated', 'created'], count: 2200, issues: 1367, gapMs: 10 },
  ],
  dead: { backlog: 200, takes: 'all' },
};

test('in a burst with the queue late, the sound endpoint waits only for the queue', async () => {
  const [{ breaches }] = await runScenarios(fc.constant(scenario), 1);
  expect(breaches.slice(0, 10)).toEqual([]);
});
