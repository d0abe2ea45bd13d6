import { mismatchOf } from '../endpoints/subscription';
import type { Endpoint } from '../model/endpoint';
import { unique } from '../platform/collections';
import {
  countLogged,
  type ReplayCriteria,
  selectLoggedPage,
  selectMissedPage,
  selectSliceEnd,
} from '../store/replay-matches';
import type { ReplayKind } from './replay-input';

/** Counting stops here, to fit one request. A replay itself has no limit. */
const MOST_COUNTED = 100_000;
const MISSED_COUNT = { pages: 25, rows: 1000 };

/** A place in one endpoint's log: the start of a slice, and a place in that. */
export interface Cursor {
  since: number;
  iterator: string | null;
}

export interface Picked {
  deliveryIds: string[];
  /** Messages that have no delivery at the endpoint. */
  messageIds: string[];
}

export interface ReplayCount {
  count: number;
  /** False when counting stopped early, and there may be more. */
  isExact: boolean;
}

/** The next things to send to one endpoint, oldest first, and where to go on from; nowhere at the end. */
export async function pickPage(
  kind: ReplayKind,
  endpoint: Endpoint,
  criteria: ReplayCriteria,
  { since, iterator }: Cursor,
  limit: number,
): Promise<Picked & { next: Cursor | undefined }> {
  const isMissed = kind === 'endpoint.replay';
  const until = await selectSliceEnd(isMissed ? 'messages' : 'deliveries', endpoint, { ...criteria, since });
  const slice = { ...criteria, since, until };
  const missed = isMissed ? await selectMissedPage(endpoint, slice, { limit, iterator }) : undefined;
  const page = missed ?? (await selectLoggedPage(endpoint.id, slice, { limit, iterator }));
  const subscribed = missed?.rows.filter((message) => !mismatchOf(endpoint, message));
  const nextSlice = until < criteria.until ? { since: until + 1, iterator: null } : undefined;
  return {
    deliveryIds: unique((subscribed ?? page.rows).flatMap(({ deliveryId }) => deliveryId ?? [])),
    messageIds: (subscribed ?? []).flatMap(({ id, deliveryId }) => (deliveryId ? [] : [id])),
    next: page.done ? nextSlice : { since, iterator: page.iterator },
  };
}

/** How many deliveries a replay would start, by the conditions that it picks them with. */
export async function countPicks(
  kind: ReplayKind,
  endpoints: Endpoint[],
  criteria: ReplayCriteria,
): Promise<ReplayCount> {
  const [first] = endpoints;
  if (!first) return { count: 0, isExact: true };
  if (kind === 'endpoint.replay') return countMissed(first, criteria);
  const ids = endpoints.map(({ id }) => id);
  const count = await countLogged(ids, criteria, MOST_COUNTED);
  return { count, isExact: count < MOST_COUNTED };
}

/** Subscriptions are matched in code, so these have to be read to be counted. */
async function countMissed(endpoint: Endpoint, criteria: ReplayCriteria): Promise<ReplayCount> {
  const found = new Set<string>();
  let cursor: Cursor | undefined = { since: criteria.since, iterator: null };
  for (let pages = 0; cursor && pages < MISSED_COUNT.pages; pages++) {
    const page = await pickPage('endpoint.replay', endpoint, criteria, cursor, MISSED_COUNT.rows);
    for (const id of [...page.deliveryIds, ...page.messageIds]) found.add(id);
    cursor = page.next;
  }
  return { count: found.size, isExact: !cursor };
}
