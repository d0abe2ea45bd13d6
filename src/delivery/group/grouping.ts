// Which waiting deliveries go out together, and when. Pure.
import { BATCH_SUBJECT, oldestFirst } from '../../model/delivery';
import type { Endpoint, EndpointOptions } from '../../model/endpoint';
import { MAX_BODY_BYTES } from '../../model/message';
import { chunk } from '../../platform/collections';
import { SECOND } from '../../platform/time';
import type { Waiting } from '../sql/waiting';
import { nextStage } from '../stages';
import type { Authors } from './authors';
import { FLUSHED, type GroupingState } from './sql';

export const MAX_WINDOW_EVENTS = 500;

export interface Grouping {
  closed: Waiting[][];
  /** Still open, and to be looked at again at `closesAt`. */
  open: Waiting[];
  closesAt: number;
}

const inRequests = (members: Waiting[], rows: number): Waiting[][] =>
  chunk(members.toSorted(oldestFirst), { rows, bytes: MAX_BODY_BYTES, sizeOf: (member) => member.bytes });

/** Runs of edits by one person, so that the changes stay in their order. */
function byAuthor(members: Waiting[], authors: Authors): Waiting[][] {
  const runs: Waiting[][] = [];
  for (const member of members.toSorted(oldestFirst)) {
    const run = runs.at(-1);
    if (run?.[0] && authors.get(run[0].id) === authors.get(member.id)) run.push(member);
    else runs.push([member]);
  }
  return runs;
}

/** One issue's updates at one endpoint. The window closes after a quiet spell, or when it has been open long enough. */
export function groupWindow(
  members: Waiting[],
  coalesce: EndpointOptions['coalesce'],
  now: number,
  authors: Authors,
): Grouping {
  const arrivals = members.map((member) => member.createdAt);
  const isFlushed = coalesce === null || members.some((member) => member.dueAt === FLUSHED);
  const closesAt = isFlushed
    ? now
    : Math.round(
        Math.min(
          Math.max(...arrivals) + coalesce.quietSeconds * SECOND,
          Math.min(...arrivals) + coalesce.maxSeconds * SECOND,
        ),
      );
  return closesAt <= now
    ? { closed: byAuthor(members, authors).flatMap((run) => inRequests(run, MAX_WINDOW_EVENTS)), open: [], closesAt }
    : { closed: [], open: members, closesAt };
}

/** One endpoint's events. A batch goes when it is full, or when one of its events has waited long enough. */
export function groupBatches(members: Waiting[], batch: EndpointOptions['batch'], now: number): Waiting[][] {
  const maxEvents = batch?.maxEvents ?? 1;
  const batches = inRequests(
    members.filter((member) => member.readyAt <= now || (member.dueAt ?? now) <= now),
    maxEvents,
  );
  return batches.filter(
    (events, index) =>
      index < batches.length - 1 ||
      events.length === maxEvents ||
      events.some((member) => (member.dueAt ?? now) <= now),
  );
}

/** The oldest member carries the others, and goes on to its next stage. */
export function fold(
  state: GroupingState,
  members: [Waiting, ...Waiting[]],
  endpoint: Endpoint,
): [Waiting, ...Waiting[]] {
  const [oldest, ...others] = members.sort(oldestFirst);
  const carrier = {
    ...oldest,
    subject: state === 'batching' ? BATCH_SUBJECT : oldest.subject,
    bytes: members.reduce((sum, member) => sum + member.bytes, 0),
    carried: members.reduce((sum, member) => sum + member.carried, others.length),
    unchecked: members.some((member) => member.unchecked),
    readyAt: Math.max(...members.map((member) => member.readyAt)),
  };
  // A batch shares one outcome, so a window whose filters may yet stop it goes as a batch of its own.
  const left = carrier.unchecked ? 'batching' : state;
  return [
    { ...carrier, ...nextStage(left, carrier, endpoint), carrierId: null },
    ...others.map((member): Waiting => ({ ...member, state: 'carried', dueAt: null, carrierId: oldest.id })),
  ];
}
