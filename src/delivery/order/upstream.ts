// What a line is owed by the stages before it. A fault there must not let a later event overtake.
import type { Endpoint } from '../../model/endpoint';
import { groupBy } from '../../platform/collections';
import { SECOND } from '../../platform/time';
import { deliveriesOf } from '../route/new-delivery';
import type { Waiting } from '../sql/waiting';
import { type LinePart, lineOf, positionOf, selectLineParts, selectUnrouted } from './sql';

/** For a row that nothing is sure to have looked at again: this long after what it waits for is due. */
export const SHORT_PARK_MS = 2 * SECOND;
const DEEP_INBOX_PARK_MS = 30 * SECOND;

/** A delivery that is not written yet, because its message is still in the inbox. */
export type Unrouted = Pick<LinePart, 'position' | 'dueAt'> & { state: 'unrouted' };

/** By line. When the inbox is too deep to tell, every line is taken to be owed something older. */
export async function unroutedOf(rows: Waiting[], endpoints: Endpoint[]): Promise<Map<string, Unrouted[]>> {
  const found = await selectUnrouted(rows);
  const byIssue = groupBy(found ?? [], ({ issueId }) => issueId);
  const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpoint]));
  const owedTo = ({ endpointId, subject }: Waiting): Unrouted[] => {
    if (subject === null) return [];
    if (!found) return [{ state: 'unrouted', position: '', dueAt: Date.now() + DEEP_INBOX_PARK_MS }];
    return [...groupBy(byIssue.get(subject) ?? [], ({ id }) => id).values()]
      .filter((copies) => !copies.some(({ routedTo }) => routedTo === endpointId))
      .flatMap(([message]) =>
        deliveriesOf(message, [byId.get(endpointId) as Endpoint]).map(
          (owed): Unrouted => ({ state: 'unrouted', position: positionOf(owed), dueAt: message.retryAt ?? 0 }),
        ),
      );
  };
  return new Map([...groupBy(rows, lineOf)].map(([line, [first]]) => [line, owedTo(first)]));
}

/**
 * For the members of open windows or batches. At an ordered endpoint one waits while something older of its issue is at
 * an earlier stage, and would otherwise be sent after it. A window waits whole. Gives when to look again at those. If
 * the members `areAll` there were, a window also waits for one that has joined since they were read.
 */
export async function awaitedUntil(
  members: Waiting[],
  endpoints: Endpoint[],
  areAll: boolean,
): Promise<Map<Waiting, number>> {
  const ordered = new Set(endpoints.filter(({ options }) => options.ordered).map(({ id }) => id));
  const rows = members.filter(({ endpointId }) => ordered.has(endpointId));
  const unrouted = await unroutedOf(rows, endpoints);
  const parts = groupBy(await selectLineParts(rows, ['screening', 'checking', 'collecting']), lineOf);
  const times = new Map<Waiting, number>();
  for (const [line, own] of groupBy(rows, lineOf)) {
    const isWindow = own[0].state === 'collecting';
    const isUnread = ({ state, count }: LinePart): boolean =>
      !isWindow || state !== 'collecting' || (areAll && count > own.length);
    const upstream = [...(unrouted.get(line) ?? []), ...(parts.get(line)?.filter(isUnread) ?? [])];
    const newest = own.map(positionOf).sort().at(-1) ?? '';
    for (const row of own) {
      const dueTimes = upstream
        .filter(({ position }) => position < (isWindow ? newest : positionOf(row)))
        .map(({ state, dueAt }) => (state === 'checking' ? 0 : dueAt));
      if (dueTimes.length > 0) times.set(row, Math.max(Date.now(), ...dueTimes) + SHORT_PARK_MS);
    }
  }
  return times;
}

/**
 * For the members of windows at ordered endpoints: the ids of those that came so late that a newer update is already
 * held. A window goes in the place of its oldest member, so with one of these it would take a newer state past that.
 */
export async function lateMembersOf(members: Waiting[], endpoints: Endpoint[]): Promise<string[]> {
  const ordered = new Set(endpoints.filter(({ options }) => options.ordered).map(({ id }) => id));
  const isOfOrdered = ({ state, endpointId }: Waiting): boolean => state === 'collecting' && ordered.has(endpointId);
  const merging = [...groupBy(members.filter(isOfOrdered), lineOf).values()].filter((own) => own.length > 1).flat();
  const held = groupBy(await selectLineParts(merging, ['held']), lineOf);
  return merging
    .filter((row) => held.get(lineOf(row))?.some(({ newestUpdate }) => positionOf(row) < newestUpdate))
    .map(({ id }) => id);
}
