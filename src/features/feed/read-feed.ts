import { callsLeft } from '../../platform/budget';
import { chunk } from '../../platform/collections';
import { invalidFields } from '../../platform/refusal';
import { SECOND, sleep } from '../../platform/time';
import { assignPositions } from './assign-positions';
import { type FeedEntry, type FeedFilter, selectFeedEntries, selectFirstPosition } from './sql';

/** Bounds a statement whose filter matches little. */
const SCAN_POSITIONS = 10_000;
const PAGE_BYTES = 2_000_000;
const LOOK_GAP_MS = 2 * SECOND;
/** The most that a look takes, with room to fetch its payloads. */
const CALLS_A_LOOK = 25;

export interface FeedRequest extends FeedFilter {
  /** The last position read. Without it, reading starts at the oldest event that is kept. */
  cursor?: number;
  limit: number;
}

export interface FeedPage {
  entries: FeedEntry[];
  cursor: number;
  /** Nothing more can be read for now. */
  done: boolean;
}

async function readFeed({ cursor, limit, ...filter }: FeedRequest): Promise<FeedPage> {
  const { head, isBehind } = await assignPositions();
  if (cursor !== undefined && cursor > head)
    throw invalidFields({ path: ['iterator'], message: 'This is not a position that this site has given out.' });
  const after = cursor ?? ((await selectFirstPosition(filter.after)) ?? head + 1) - 1;
  const upTo = Math.max(after, Math.min(head, after + SCAN_POSITIONS));
  const found = upTo > after ? await selectFeedEntries({ after, upTo }, filter, limit + 1) : [];
  const [entries = []] = chunk(found, { rows: limit, bytes: PAGE_BYTES, sizeOf: (entry) => entry.bytes });
  const reached = entries.length < found.length ? (entries.at(-1)?.position ?? after) : upTo;
  return { entries, cursor: reached, done: reached >= head && !isBehind };
}

/** Reads on from a cursor. With nothing to give it looks again, for up to `waitMs`. */
export async function awaitFeed(request: FeedRequest, waitMs: number): Promise<FeedPage> {
  const endsAt = Date.now() + waitMs;
  let page = await readFeed(request);
  while (page.entries.length === 0 && (!page.done || Date.now() < endsAt) && callsLeft() > CALLS_A_LOOK) {
    if (page.done) await sleep(Math.min(LOOK_GAP_MS, endsAt - Date.now()));
    else if (Date.now() > endsAt + LOOK_GAP_MS) break;
    page = await readFeed({ ...request, cursor: page.cursor });
  }
  return page;
}
