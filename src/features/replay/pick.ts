import { mismatchOf } from '../../endpoints/subscription';
import type { Endpoint } from '../../model/endpoint';
import { unique } from '../../platform/collections';
import { SECOND } from '../../platform/time';
import {
  type PageSize,
  type ReplayCriteria,
  selectFewLogged,
  selectLoggedPage,
  selectMissedPage,
  sliceRowsFor,
} from '../../store/log/replay-matches';
import type { ReplayKind } from './input';

/** Counting stops here, to fit one request. A replay itself has no limit. */
const MOST_COUNTED = 100_000;
const COUNTING = { pages: 25, ms: 10 * SECOND, missedRows: 1000, loggedRows: 15_000 };

/** A place in one endpoint's log: a time, and after it a key. */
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
  size: PageSize,
): Promise<Picked & { next: Cursor | undefined }> {
  const [rest, request] = [
    { ...criteria, since },
    { ...size, iterator },
  ];
  const missed = kind === 'endpoint.replay' ? await selectMissedPage(endpoint, rest, request) : undefined;
  const page = missed ?? (await selectLoggedPage([endpoint.id], rest, request));
  const subscribed = missed?.rows.filter((message) => !mismatchOf(endpoint, message));
  return {
    deliveryIds: unique((subscribed ?? page.rows).flatMap(({ deliveryId }) => deliveryId ?? [])),
    messageIds: (subscribed ?? []).flatMap(({ id, deliveryId }) => (deliveryId ? [] : [id])),
    next: page.done ? undefined : { since, iterator: page.iterator },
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
  const stopAt = Date.now() + COUNTING.ms;
  const sliceRows = await sliceRowsFor(first.appId);
  const found = new Set<string>();
  const pages =
    kind === 'endpoint.replay'
      ? missedPages(first, criteria, { sliceRows, limit: COUNTING.missedRows })
      : loggedPages(
          endpoints.map(({ id }) => id),
          criteria,
          { sliceRows, limit: COUNTING.loggedRows },
        );
  let read = 0;
  for await (const { ids, isLast } of pages) {
    for (const id of ids) found.add(id);
    if (found.size >= MOST_COUNTED) return { count: MOST_COUNTED, isExact: false };
    if (!isLast && (++read === COUNTING.pages || Date.now() > stopAt)) return { count: found.size, isExact: false };
  }
  return { count: found.size, isExact: true };
}

type Pages = AsyncGenerator<{ ids: string[]; isLast: boolean }>;

async function* missedPages(endpoint: Endpoint, criteria: ReplayCriteria, size: PageSize): Pages {
  for (let cursor: Cursor | undefined = { since: criteria.since, iterator: null }; cursor; ) {
    const { deliveryIds, messageIds, next } = await pickPage('endpoint.replay', endpoint, criteria, cursor, size);
    cursor = next;
    yield { ids: [...deliveryIds, ...messageIds], isLast: !cursor };
  }
}

/** Endpoints with short logs are read together, so that an application with many can be counted too. */
async function* loggedPages(endpointIds: string[], criteria: ReplayCriteria, size: PageSize): Pages {
  for (let rest = endpointIds; rest.length > 0; ) {
    const together = await selectFewLogged(rest, criteria, size.sliceRows);
    rest = rest.filter((id) => !together.includes(id));
    for (let iterator: string | null = null, done = false; !done; ) {
      const page = await selectLoggedPage(together, criteria, { ...size, iterator });
      ({ iterator, done } = page);
      yield { ids: page.rows.map(({ deliveryId }) => deliveryId), isLast: done && rest.length === 0 };
    }
  }
}
