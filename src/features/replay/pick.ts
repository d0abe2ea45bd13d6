import { EventScreen, type Verdict } from '../../delivery/screen/by-event';
import { selectEndpointsOfIssues } from '../../delivery/screen/sql';
import { hasFilters } from '../../delivery/stages';
import { mismatchOf } from '../../endpoints/subscription';
import type { Endpoint } from '../../model/endpoint';
import type { MessageHead } from '../../model/message';
import { chunk, groupBy, unique } from '../../platform/collections';
import { SECOND } from '../../platform/time';
import { READ_BYTES } from '../../store/driver/statement';
import {
  type PageSize,
  type ReplayCriteria,
  selectFewLogged,
  selectLoggedPage,
  selectMissedPage,
  sliceRowsFor,
} from '../../store/log/replay-matches';
import { selectPayloads } from '../../store/payloads';
import type { ReplayKind } from './input';

/** Counting stops here, to fit one request. A replay itself has no limit. */
const MOST_COUNTED = 100_000;
const COUNTING = { pages: 25, ms: 10 * SECOND, missedRows: 1000, loggedRows: 15_000 };
/** For the conditions of one page. */
const CONDITIONS_MS = 200;

/** A place in one endpoint's log: a time, and after it a key. */
export interface Cursor {
  since: number;
  iterator: string | null;
  /** The deliveries have been gone through, and it is now among the events that the filters left with none. */
  isAmongLeftOut?: true;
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
  cursor: Cursor,
  size: PageSize,
): Promise<Picked & { next: Cursor | undefined }> {
  const { since, iterator, isAmongLeftOut } = cursor;
  const request = { ...size, iterator };
  if (kind !== 'endpoint.replay' && !isAmongLeftOut) {
    const page = await selectLoggedPage([endpoint.id], { ...criteria, since }, request);
    const next = page.done ? firstLeftOut(endpoint, criteria) : { since, iterator: page.iterator };
    return { deliveryIds: unique(page.rows.map(({ deliveryId }) => deliveryId)), messageIds: [], next };
  }
  const until = isAmongLeftOut ? Math.min(criteria.until, endpoint.updatedAt) : criteria.until;
  const page = await selectMissedPage(endpoint, { ...criteria, since, until }, request);
  const subscribed = page.rows.filter((message) => !mismatchOf(endpoint, message));
  return {
    deliveryIds: isAmongLeftOut ? [] : unique(subscribed.flatMap(({ deliveryId }) => deliveryId ?? [])),
    messageIds: await notLeftOut(
      subscribed.filter(({ deliveryId }) => !deliveryId),
      endpoint,
    ),
    next: page.done ? undefined : { ...cursor, iterator: page.iterator },
  };
}

/** For a replay of what was filtered. What an event itself settled can come out differently only after an edit. */
function firstLeftOut({ createdAt, updatedAt }: Endpoint, criteria: ReplayCriteria): Cursor | undefined {
  const since = Math.max(criteria.since, createdAt);
  const isWanted = criteria.states.includes('filtered') && typeof criteria.statusCodeClass !== 'number';
  return isWanted && updatedAt > createdAt && updatedAt >= since
    ? { since, iterator: null, isAmongLeftOut: true }
    : undefined;
}

/** The ids of those that today's filters may let through. One statement's worth of payloads is read, and screening judges the rest. */
async function notLeftOut(messages: MessageHead[], endpoint: Endpoint): Promise<string[]> {
  if (!hasFilters(endpoint)) return messages.map(({ id }) => id);
  const screen = new EventScreen(CONDITIONS_MS);
  const verdictOn = (message: MessageHead, payload?: string): Verdict =>
    message.onlyEndpointId ? { is: 'open' } : screen.judge(message, payload, endpoint);
  const open = messages.filter((message) => verdictOn(message).is !== 'left out');
  const limits = { rows: Infinity, bytes: READ_BYTES, sizeOf: ({ bytes }: MessageHead): number => bytes };
  const payloads = await selectPayloads(
    chunk(
      open.toSorted((a, b) => a.bytes - b.bytes),
      limits,
    )[0] ?? [],
  );
  const byVerdict = groupBy(open, (message) => {
    const verdict = verdictOn(message, payloads.get(message.id));
    return verdict.is !== 'left out' ? 'passes' : verdict.unlessKnown && 'passes if known';
  });
  const [passing = [], deletions = []] = [byVerdict.get('passes'), byVerdict.get('passes if known')];
  const logged = await selectEndpointsOfIssues(unique(deletions.flatMap(({ issueId }) => issueId ?? [])));
  const known = new Set([
    ...passing.map(({ issueId }) => issueId),
    ...logged.flatMap(({ endpointId, subject }) => (endpointId === endpoint.id ? subject : [])),
  ]);
  return [...passing, ...deletions.filter(({ issueId }) => known.has(issueId))].map(({ id }) => id);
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
      ? missedPages(first, criteria, { since: criteria.since, iterator: null }, sliceRows)
      : bulkPages(endpoints, criteria, sliceRows);
  let read = 0;
  for await (const { ids, isLast } of pages) {
    for (const id of ids) found.add(id);
    if (found.size >= MOST_COUNTED) return { count: MOST_COUNTED, isExact: false };
    if (!isLast && (++read === COUNTING.pages || Date.now() > stopAt)) return { count: found.size, isExact: false };
  }
  return { count: found.size, isExact: true };
}

type Pages = AsyncGenerator<{ ids: string[]; isLast: boolean }>;

async function* bulkPages(endpoints: Endpoint[], criteria: ReplayCriteria, sliceRows: number): Pages {
  const parts = [
    loggedPages(
      endpoints.map(({ id }) => id),
      criteria,
      { sliceRows, limit: COUNTING.loggedRows },
    ),
    ...endpoints.flatMap((endpoint) => {
      const first = firstLeftOut(endpoint, criteria);
      return first ? missedPages(endpoint, criteria, first, sliceRows) : [];
    }),
  ];
  for (const part of parts)
    for await (const { ids, isLast } of part) yield { ids, isLast: isLast && part === parts.at(-1) };
}

async function* missedPages(endpoint: Endpoint, criteria: ReplayCriteria, first: Cursor, sliceRows: number): Pages {
  const size = { sliceRows, limit: COUNTING.missedRows };
  for (let cursor: Cursor | undefined = first; cursor; ) {
    const { deliveryIds, messageIds, next } = await pickPage('endpoint.replay', endpoint, criteria, cursor, size);
    cursor = next;
    yield { ids: [...deliveryIds, ...messageIds.map((id) => `${endpoint.id} ${id}`)], isLast: !cursor };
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
