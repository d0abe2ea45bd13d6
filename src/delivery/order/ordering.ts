// Keeps one issue's deliveries in order at an endpoint.
import type { OpenState } from '../../model/delivery';
import type { Endpoint } from '../../model/endpoint';
import { groupBy, unique } from '../../platform/collections';
import { HOUR, SECOND } from '../../platform/time';
import type { Assignment } from '../assignment';
import { movedTo, type Outcome } from '../settle/outcomes';
import type { Waiting } from '../sql/waiting';
import { type LinePart, lineOf, parkHeld, releaseHeld, selectDueHeld, selectInFlight, selectLineParts } from './sql';

const SHORT_PARK_MS = 2 * SECOND;
/** For rows that will be nudged when what they wait for finishes. The time is only a safety net. */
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
    const counts = ({ hasFailed }: LinePart): boolean => isOrdered || !hasFailed;
    const others = groupBy((await selectLineParts(due, MAY_BE_AHEAD)).filter(counts), lineOf);
    // A long line is read only when its oldest may be free.
    const mayBeFree = due.filter((row) => !others.get(lineOf(row))?.some(isPastHolding));
    const held = groupBy(await selectLineParts(mayBeFree, ['held']), lineOf);
    for (const [line, rows] of groupBy(due, lineOf))
      plans.push(planLine(rows, held.get(line) ?? [], others.get(line) ?? [], isOrdered));
  }
  const [released, parked] = [plans.flatMap((plan) => plan.released), plans.flatMap((plan) => plan.parked)];
  await releaseHeld(released);
  await parkHeld(parked);
  return { released, parked: parked.length };
}

const isPastHolding = ({ state }: LinePart): boolean => state === 'pending' || state === 'sending';

function planLine(due: [Waiting, ...Waiting[]], held: LinePart[], others: LinePart[], isOrdered: boolean): Plan {
  const [now, [{ subject, endpointId }]] = [Date.now(), due];
  if (subject === null) return { released: due.map((row) => ({ ...row, bodyBytes: row.bytes })), parked: [] };
  const [head] = held.sort((a, b) => (a.place < b.place ? -1 : 1));
  const ahead = others.filter((part) => !head || isPastHolding(part) || part.place < head.place);
  const released = head && ahead.length === 0 ? [{ id: head.oldestId, endpointId, bodyBytes: head.largestBody }] : [];
  // A leased delivery may have nudged its line already, so one row comes back soon.
  const isLeased = ahead.some(({ state }) => state === 'checking' || state === 'sending');
  const aheadDueAt = isLeased ? now : Math.max(now, ...ahead.map(({ dueAt }) => dueAt));
  const parked = due
    .filter(({ id }) => id !== released[0]?.id)
    .map((row, index) => {
      const isNudged = isOrdered && !(isLeased && index === 0);
      return { ...row, until: aheadDueAt + (isNudged ? LONG_PARK_MS : SHORT_PARK_MS) };
    });
  return { released, parked: parked.filter(({ dueAt, until }) => (dueAt ?? 0) <= now || until < (dueAt ?? 0)) };
}

/** Two workers can each release a delivery of one issue. Each looks after claiming, so at least one sees the other. */
export async function oneAtATime(assignments: Assignment[]): Promise<{ clear: Assignment[]; clashing: Outcome[] }> {
  const isOrdered = ({ row, endpoint }: Assignment): boolean => endpoint.options.ordered && row.subject !== null;
  const endpointIds = unique(assignments.filter(isOrdered).map(({ endpoint }) => endpoint.id));
  const inFlight = groupBy(endpointIds.length ? await selectInFlight(endpointIds) : [], lineOf);
  const clashes = (assignment: Assignment): boolean =>
    isOrdered(assignment) && (inFlight.get(lineOf(assignment.row))?.length ?? 0) > 1;
  return {
    clear: assignments.filter((assignment) => !clashes(assignment)),
    clashing: assignments.filter(clashes).map(({ row }) => movedTo(row, 'held', Date.now(), row.reason)),
  };
}
