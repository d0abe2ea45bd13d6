import fc from 'fast-check';
import type { JsonObject } from '../../src/platform/json';

export type Temper = 'steady' | 'flapping' | 'hanging' | 'resetting' | 'dead';
export type EventKind = 'created' | 'updated' | 'commented' | 'deleted';

export interface EndpointPlan {
  temper: Temper;
  /** Which events it takes. Edits in flight never change this, so the model can say what it is owed. */
  takes: 'all' | 'issue events' | 'even serials' | 'by JQL';
  options: JsonObject;
  /** Made on the admin page, and perhaps with every setting at its limit. Otherwise it is made through the API. */
  form?: 'page' | 'largest';
}

export interface DeadEndpoint {
  backlog: number;
  takes: 'all' | 'issue events';
}

const PARTS = [
  'routing',
  "one issue's routing",
  'jira',
  'coalescing',
  'ordering',
  'claiming',
  'preparing',
  'secrets',
  'results',
  'editing',
] as const;

/** One step fails every time, for a while. A long one goes on while the steps after it are taken. */
export interface Breakage {
  do: 'break';
  part: (typeof PARTS)[number];
  isLasting: boolean;
  /** Without it, until the scenario's events have waited a quarter of an hour. */
  forMs?: number;
}

export type EndpointStep =
  | { do: 'edit'; endpoint: number; options: JsonObject }
  /** A move changes the URL and the token together. */
  | { do: 'disable' | 'enable' | 'rotate' | 'move' | 'delete'; endpoint: number };

export type Step = { afterMs: number } & (
  | { do: 'events'; kinds: EventKind[]; count: number; issues: number; gapMs: number }
  /** Posted to the API all at once. */
  | { do: 'messages'; count: number; bytes: number }
  | { do: 'delay the queue'; forMs: number }
  | Breakage
  | EndpointStep
  | { do: 'note'; opens: number }
);

export interface Scenario {
  /** For the choices made while it runs: which call fails, which event is late. */
  seed: number;
  /** The share of platform calls that go wrong. With none, the receivers alone misbehave. */
  faultRate: number;
  /** A further endpoint, which starts with a backlog and is dead until the faults stop. */
  dead?: DeadEndpoint;
  /** So many of the largest endpoints of another application, each with a retry waiting. */
  crowd?: number;
  endpoints: EndpointPlan[];
  steps: Step[];
}

const options = fc.record({
  coalesce: fc.constantFrom(null, { quietSeconds: 5, maxSeconds: 30 }, { quietSeconds: 1, maxSeconds: 3 }),
  // $now() makes a body that was shaped twice differ from itself.
  transform: fc.constantFrom(null, null, '$merge([$, {"shapedAt": $now()}])'),
  ordered: fc.boolean(),
  batch: fc.constantFrom(null, null, null, { maxEvents: 20, maxSeconds: 4 }),
  retrySeconds: fc.constantFrom([], [5, 20], [30, 30, 120]),
  timeoutSeconds: fc.constantFrom(2, 15),
});

const endpoint = fc.record<EndpointPlan>({
  temper: fc.constantFrom('steady', 'flapping', 'flapping', 'hanging', 'resetting'),
  takes: fc.constantFrom('all', 'issue events', 'even serials', 'by JQL'),
  options,
  form: fc.constantFrom(undefined, 'page', 'page', 'largest'),
});

function step({ largestBurst, gapsMs, breaks = false }: Shape): fc.Arbitrary<Step> {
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
    // Often few, so that an issue's events come close together and their order is at stake.
    issues: fc.oneof(
      fc.integer({ min: 1, max: largestBurst }),
      fc.integer({ min: 1, max: Math.ceil(largestBurst / 10) }),
    ),
    gapMs: fc.constantFrom(...gapsMs),
  });
  const change = fc.record({
    afterMs,
    do: fc.constantFrom(...(['disable', 'enable', 'enable', 'rotate', 'move', 'move', 'delete'] as const)),
    endpoint: which,
  });
  const breakage = fc.record({
    afterMs,
    do: fc.constant('break' as const),
    part: fc.constantFrom(...PARTS),
    isLasting: fc.boolean(),
    forMs: fc.constantFrom(3000, 25_000, 90_000, undefined),
  });
  return fc.oneof(
    { weight: 7, arbitrary: events },
    { weight: breaks ? 2 : 0, arbitrary: breakage },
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
  /** Steps may be broken for a while. */
  breaks?: boolean;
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

/** Mixes in the largest payloads, a flood of middling ones, a dead endpoint's backlog, a crowd and stretches with a late queue. */
export function heavyScenarios(
  shape: Shape,
  { largestPayloads, dead, crowd }: { largestPayloads: number } & Pick<Scenario, 'dead' | 'crowd'>,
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
    crowd,
    steps: scenario.steps.flatMap((step, place) => [...loads.filter((_, load) => placeOfLoad[load] === place), step]),
  }));
}
