import { and, asc, desc, eq, gt, gte, inArray, isNull, lt, lte, ne, notInArray, or, type SQL, sql } from 'drizzle-orm';
import { OPT_IN_TYPES } from '../../model/message';
import { ERRNO, hasErrno, isTooMuch } from '../../platform/forge-errors';
import { db, selectRaw } from '../../store/driver/db';
import { hintsFor, planned, unindexed } from '../../store/driver/plan';
import { selectSiftedPage } from '../../store/driver/slices';
import { hasTraits, type MessageFilter, type MessageSummary, messageSummaryColumns, within } from '../../store/log/log';
import { messages } from '../../store/schema/pipeline';
import { recoveryClaims } from '../../store/schema/recovery-claims';
import { feed } from './tables';

const LONG_SLICE_ROWS = 100_000;

export type FeedHead = Pick<typeof feed.$inferSelect, 'position' | 'completeBefore'>;
export type Unplaced = Pick<MessageSummary, 'id' | 'seenAt' | 'receivedAt' | 'occurredAt' | 'tiebreak'>;

export async function selectFeedHead(): Promise<FeedHead> {
  const [head] = await db
    .select({ position: feed.position, completeBefore: feed.completeBefore })
    .from(feed)
    .orderBy(desc(feed.position))
    .limit(1);
  return head ?? { position: 0, completeBefore: 0 };
}

/** Messages with no position yet. Tests and examples, which are for one endpoint, never get one. */
export async function selectUnplaced(seenSince: number, limit: number): Promise<Unplaced[]> {
  try {
    return await selectUnplacedIn(seenSince, undefined, limit);
  } catch (error) {
    if (!isTooMuch(error)) throw error;
  }
  // The last few minutes hold more messages than one statement can pass over.
  const found: Unplaced[] = [];
  for (let since: number | undefined = seenSince; since !== undefined && found.length < limit; ) {
    const next: number | undefined = await selectTimeAfterSlice(since);
    found.push(...(await selectUnplacedIn(since, next, limit - found.length)));
    since = next;
  }
  return found;
}

async function selectTimeAfterSlice(since: number): Promise<number | undefined> {
  const [last] = await selectRaw<{ at: string }>(sql`select ${hintsFor({ messages: 'by_seen' })} seen_at as at
    from ${messages} where seen_at >= ${since} order by seen_at limit 1 offset ${sql.raw(String(LONG_SLICE_ROWS))}`);
  return last && Number(last.at) + 1;
}

function selectUnplacedIn(since: number, before: number | undefined, limit: number): Promise<Unplaced[]> {
  const { id, seenAt, receivedAt, occurredAt, tiebreak } = messages;
  return db
    .select({
      id: planned(id, { messages: 'by_seen', feed: 'by_message', recovery_claims: 'primary' }),
      seenAt,
      receivedAt,
      occurredAt,
      tiebreak,
    })
    .from(messages)
    .leftJoin(feed, eq(feed.messageId, id))
    .leftJoin(recoveryClaims, eq(recoveryClaims.id, messages.recoveredId))
    .where(
      and(
        gte(seenAt, since),
        within(seenAt, { before }),
        isNull(feed.position),
        ne(messages.state, 'unprocessable'),
        isNull(messages.onlyEndpointId),
        // Routing has yet to settle whether this or its recovered twin stays.
        isNull(recoveryClaims.id),
      ),
    )
    .orderBy(asc(seenAt))
    .limit(limit);
}

/**
 * Adds to the head that was read, or gives false if another reader was first. It is one statement and the positions
 * are its key, so it succeeds or fails whole, and no position becomes visible before a lower one.
 */
export async function appendToFeed(after: number, placed: Unplaced[], completeBefore: number): Promise<boolean> {
  const rows = placed.map(({ id, receivedAt }, index) => ({
    position: after + 1 + index,
    messageId: id,
    receivedAt,
    completeBefore,
  }));
  try {
    await db.insert(feed).values(rows);
    return true;
  } catch (error) {
    if (hasErrno(error, ERRNO.duplicateKey)) return false;
    throw error;
  }
}

export async function markFeedComplete({ position, completeBefore }: FeedHead): Promise<void> {
  await db.update(feed).set({ completeBefore }).where(eq(feed.position, position));
}

/** The lowest position, or the lowest among messages received after a time. */
export async function selectFirstPosition(after: number | undefined): Promise<number | undefined> {
  // Positions follow time but for messages that commit late, so the lowest is among the first.
  const first =
    after === undefined
      ? sql`select position from ${feed} order by position limit 1`
      : sql`select ${hintsFor({ feed: 'by_time' })} position from ${feed} where received_at > ${after}
          order by received_at limit ${LONG_SLICE_ROWS}`;
  const [row] = await selectRaw<{ lowest: string | null }>(
    sql`select min(position) as lowest from (${first}) earliest`,
  );
  return row?.lowest ? Number(row.lowest) : undefined;
}

export interface FeedFilter extends MessageFilter {
  appId?: string;
}

export type FeedEntry = MessageSummary & { position: number };

/** As for an endpoint, asking for everything does not include these. */
function isNamedIfOptIn({ types = [] }: FeedFilter): SQL | undefined {
  const named = types.filter((type) => type !== '*');
  const isUsual = or(ne(messages.source, 'jira'), notInArray(messages.type, [...OPT_IN_TYPES]));
  return named.length > 0 ? or(isUsual, hasTraits({ types: named })) : isUsual;
}

export function selectFeedEntries(
  { after, upTo }: { after: number; upTo: number },
  filter: FeedFilter,
  limit: number,
): Promise<FeedEntry[]> {
  return db
    .select({ position: planned(feed.position, { feed: 'primary', messages: 'primary' }), ...messageSummaryColumns })
    .from(feed)
    .innerJoin(messages, eq(messages.id, feed.messageId))
    .where(
      and(
        gt(feed.position, after),
        lte(feed.position, upTo),
        filter.appId === undefined ? undefined : eq(messages.appId, filter.appId),
        within(feed.receivedAt, filter),
        hasTraits(filter),
        isNamedIfOptIn(filter),
      ),
    )
    .orderBy(asc(feed.position))
    .limit(limit);
}

const PURGE_ROWS = 5000;

/** The last row stays, since positions count on from it. So does one whose message is left, lest it get a second. */
export async function purgeFeed(before: number): Promise<boolean> {
  const { position, receivedAt } = feed;
  const head = await selectFeedHead();
  const { rows, done } = await selectSiftedPage(
    db
      .select({ position: planned(position, { feed: 'by_time', messages: 'primary' }), receivedAt })
      .from(feed)
      .leftJoin(messages, eq(messages.id, feed.messageId))
      .$dynamic(),
    { limit: PURGE_ROWS, order: 'ascending' },
    {
      ...{ table: 'feed', index: 'by_time', range: lt(receivedAt, before) },
      where: unindexed(and(lt(position, head.position), isNull(messages.id))),
      key: [receivedAt, position],
      keyOf: (row) => [row.receivedAt, String(row.position)],
    },
  );
  if (rows.length === 0) return false;
  await db.delete(feed).where(
    inArray(
      position,
      rows.map((row) => row.position),
    ),
  );
  return !done;
}
