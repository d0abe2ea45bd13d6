import fc from 'fast-check';
import type { JsonObject } from '../../src/platform/json';

export type Temper = 'steady' | 'flapping' | 'hanging' | 'resetting' | 'dead';
export type EventKind = 'created' | 'updated' | 'commented' | 'deleted';

export interface EndpointPlan {
  temper: Temper;
  /** Which events it takes. Edits in flight never change this, so the model can say what it is owed. */
  takes: 'all' | 'issue events' | 'even serials' | 'by JQL';
  options: JsonObject;
}

export interface DeadEndpoint {
  backlog: number;
  takes: 'all' | 'issue events';
}

export type Step = { afterMs: number } & (
  | { do: 'events'; kinds: EventKind[]; count: number; issues: number; gapMs: number }
  /** Posted to the API all at once. */
  | { do: 'messages'; count: number; bytes: number }
  | { do: 'delay the queue'; forMs: number }
  | { do: 'edit'; endpoint: number; options: JsonObject }
  | { do: 'disable' | 'enable' | 'rotate' | 'delete'; endpoint: number }
  | { do: 'note'; opens: number }
);

export interface Scenario {
  /** For the choices made while it runs: which call fails, which event is late. */
  seed: number;
  /** The share of platform calls that go wrong. With none, the receivers alone misbehave. */
  faultRate: number;
  /** A further endpoint, which starts with a backlog and is dead until the faults stop. */
  dead?: DeadEndpoint;
  endpoints: EndpointPlan[];
  steps: Step[];
}

const options = fc.record({
  coalesce: fc.constantFrom(null, { quietSeconds: 5, maxSeconds: 30 }, { quietSeconds: 1, maxSeconds: 3 }),
  // $now() makes a body that was shaped twice differ from itself.
  transform: fc.constantFrom(null, null, '$merge([$, {"shapedAt": $now()}])'),
  ordered: fc.constantFrom(false, false, false, true),
  batch: fc.constantFrom(null, null, null, { maxEvents: 20, maxSeconds: 4 }),
  retrySeconds: fc.constantFrom([], [5, 20], [30, 30, 120]),
  timeoutSeconds: fc.constantFrom(2, 15),
});

const endpoint = fc.record<EndpointPlan>({
  temper: fc.constantFrom('steady', 'flapping', 'flapping', 'hanging', 'resetting'),
  takes: fc.constantFrom('all', 'issue events', 'even serials', 'by JQL'),
  options,
});

function step({ largestBurst, gapsMs }: Shape): fc.Arbitrary<Step> {
  const afterMs = fc.constantFrom(0, 200, 3000, 20_000, 70_000);
  const which = fc.nat(2);
  const events = fc.record({
    afterMs,
    do: fc.constant('events' as const),
    kinds: fc.array(fc.constantFrom<EventKind>('created', 'updated', 'updated', 'commented', 'deleted'), {
      minLength: 1,
      maxLength: 4,
    }),
    count: fc.integer({ min: 1, max: largestBurst }),
    issues: fc.integer({ min: 1, max: largestBurst }),
    gapMs: fc.constantFrom(...gapsMs),
  });
  const change = fc.record({
    afterMs,
    do: fc.constantFrom(...(['disable', 'enable', 'enable', 'rotate', 'rotate', 'delete'] as const)),
    endpoint: which,
  });
  return fc.oneof(
    { weight: 6, arbitrary: events },
    { weight: 1, arbitrary: fc.record({ afterMs, do: fc.constant('edit' as const), endpoint: which, options }) },
    { weight: 2, arbitrary: change },
    {
      weight: 1,
      arbitrary: fc.record({ afterMs, do: fc.constant('note' as const), opens: fc.integer({ min: 1, max: 5 }) }),
    },
  );
}

export interface Shape {
  steps: number;
  largestBurst: number;
  /** Between the events of a burst. */
  gapsMs: number[];
  mostEndpoints: number;
  faultRates: number[];
}

export function scenarios(shape: Shape): fc.Arbitrary<Scenario> {
  const { steps, mostEndpoints, faultRates } = shape;
  return fc.noBias(
    fc.record({
      seed: fc.nat(),
      faultRate: fc.constantFrom(...faultRates),
      endpoints: fc.array(endpoint, { minLength: 1, maxLength: mostEndpoints }),
      steps: fc.array(step(shape), { minLength: steps, maxLength: steps }),
    }),
  );
}

/** Mixes in the largest payloads, a flood of middling ones, a dead endpoint's backlog and stretches with a late queue. */
export function heavyScenarios(
  shape: Shape,
  { largestPayloads, dead }: { largestPayloads: number; dead: DeadEndpoint },
): fc.Arbitrary<Scenario> {
  const loads: Step[] = [
    { afterMs: 200, do: 'messages', count: largestPayloads, bytes: 399_000 },
    { afterMs: 200, do: 'messages', count: 1000, bytes: 8000 },
    { afterMs: 0, do: 'delay the queue', forMs: 20_000 },
    { afterMs: 0, do: 'delay the queue', forMs: 90_000 },
  ];
  const places = fc.array(fc.nat(shape.steps - 1), { minLength: loads.length, maxLength: loads.length });
  return fc.tuple(scenarios(shape), fc.noBias(places)).map(([scenario, placeOfLoad]) => ({
    ...scenario,
    dead,
    steps: scenario.steps.flatMap((step, place) => [...loads.filter((_, load) => placeOfLoad[load] === place), step]),
  }));
}
