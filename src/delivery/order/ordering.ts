// Keeps one issue's deliveries in order at an endpoint.

import type { OpenState } from '../../model/delivery';
import type { Endpoint } from '../../model/endpoint';
import { groupBy, unique } from '../../platform/collections';
import { setbackOf } from '../../platform/faults';
import { HOUR } from '../../platform/time';
import type { Assignment } from '../assignment';
import { afterSetback, movedTo, type Outcome } from '../settle/outcomes';
import type { Waiting } from '../sql/waiting';
import {
  type LinePart,
  lineOf,
  parkHeld,
  positionOf,
  releaseHeld,
  selectDueHeld,
  selectInFlight,
  selectLineParts,
} from './sql';
import { SHORT_PARK_MS, type Unrouted, unroutedOf } from './upstream';

/** For rows that will be looked at again when what they wait for finishes. The time is only a safety net. */
export const LONG_PARK_MS = HOUR;

const MAY_BE_AHEAD: OpenState[] = ['screening', 'checking', 'collecting', 'pending', 'sending'];

interface Plan {
  released: { id: string; endpointId: string; bodyBytes: number }[];
  parked: (Waiting & { until: number })[];
}

/**
 * Lets go the oldest held delivery of each line that has nothing ahead of it, and parks the others that were due. At an
 * ordered endpoint a delivery waits until what is ahead has finished; elsewhere, until that has had its first attempt.
 */
export async function releaseDue(endpoints: Endpoint[]): Promise<{ released: Plan['released']; parked: number }> {
  const plans: Plan[] = [];
  for (const [isOrdered, own] of groupBy(endpoints, ({ options }) => options.ordered)) {
    const due = await selectDueHeld(
      own.map(({ id }) => id),
      !isOrdered,
    );
    // Before the deliveries, since a message leaves the inbox only after those are written.
    const unrouted = isOrdered ? await unroutedOf(due, own) : new Map<string, Unrouted[]>();
    const partsOf = async (rows: Waiting[], states: OpenState[]): Promise<Map<string, LinePart[]>> => {
      const counts = ({ state, hasFailed }: LinePart): boolean => isOrdered || !hasFailed || state === 'held';
      return groupBy((await selectLineParts(rows, states)).filter(counts), lineOf);
    };
    const glimpsed = await partsOf(due, MAY_BE_AHEAD);
    // A long line is read only when its oldest may be free. Then one statement reads all of it, since between two a
    // delivery that another worker lets go would be seen in neither.
    const mayBeFree = due.filter((row) => !glimpsed.get(lineOf(row))?.some(isPastHolding));
    const whole = await partsOf(mayBeFree, [...MAY_BE_AHEAD, 'held']);
    for (const [line, rows] of groupBy(due, lineOf)) {
      const parts = whole.get(line) ?? glimpsed.get(line) ?? [];
      plans.push(planLine(rows, [...parts, ...(unrouted.get(line) ?? [])], isOrdered));
    }
  }
  const [released, parked] = [plans.flatMap((plan) => plan.released), plans.flatMap((plan) => plan.parked)];
  await releaseHeld(released);
  await parkHeld(parked);
  return { released, parked: parked.length };
}

type Ahead = LinePart | Unrouted;

const isHeld = (part: Ahead): part is LinePart => part.state === 'held';
const isPastHolding = ({ state }: Ahead): boolean => state === 'pending' || state === 'sending';

function planLine(due: [Waiting, ...Waiting[]], parts: Ahead[], isOrdered: boolean): Plan {
  const [now, [{ subject, endpointId }]] = [Date.now(), due];
  if (subject === null) return { released: due.map((row) => ({ ...row, bodyBytes: row.bytes })), parked: [] };
  const [head] = parts.filter(isHeld).sort((a, b) => (a.position < b.position ? -1 : 1));
  const ahead = parts.filter(
    (part) => !isHeld(part) && (!head || isPastHolding(part) || part.position < head.position),
  );
  // If the due rows have gone since, the head may be newer than this worker's look at the inbox.
  const isFree = head && ahead.length === 0 && due.some((row) => positionOf(row) >= head.position);
  const released = isFree ? [{ id: head.oldestId, endpointId, bodyBytes: head.largestBody }] : [];
  // One row comes back soon if no recheck can be counted on: a leased delivery may have had its line rechecked already,
  // and one at an earlier stage may leave the line without finishing, for a batch or for no delivery at all.
  const isLeased = ahead.some(({ state }) => state === 'checking' || state === 'sending');
  const isUnsure = ahead.some(({ state }) => state !== 'pending');
  const aheadDueAt = isLeased ? now : Math.max(now, ...ahead.map(({ dueAt }) => dueAt));
  const parked = due
    .filter(({ id }) => id !== released[0]?.id)
    .map((row, index) => {
      const isRechecked = isOrdered && !(isUnsure && index === 0);
      return { ...row, until: aheadDueAt + (isRechecked ? LONG_PARK_MS : SHORT_PARK_MS) };
    });
  return { released, parked: parked.filter(({ dueAt, until }) => (dueAt ?? 0) <= now || until < (dueAt ?? 0)) };
}

/** Two workers can each release a delivery of one issue. Each looks after claiming, so at least one sees the other. */
export async function oneAtATime(assignments: Assignment[]): Promise<{ clear: Assignment[]; held: Outcome[] }> {
  const isOrdered = ({ row, endpoint }: Assignment): boolean => endpoint.options.ordered && row.subject !== null;
  const ordered = assignments.filter(isOrdered);
  const endpointIds = unique(ordered.map(({ endpoint }) => endpoint.id));
  try {
    const inFlight = groupBy(endpointIds.length ? await selectInFlight(endpointIds) : [], lineOf);
    const clashing = ordered.filter(({ row }) => (inFlight.get(lineOf(row))?.length ?? 0) > 1);
    return {
      clear: assignments.filter((assignment) => !clashing.includes(assignment)),
      held: clashing.map(({ row }) => movedTo(row, 'held', Date.now(), row.reason)),
    };
  } catch (error) {
    return {
      clear: assignments.filter((assignment) => !isOrdered(assignment)),
      held: ordered.map(({ row }) => afterSetback(row, setbackOf(error, row.faults), 'check its turn')),
    };
  }
}
