import { and, asc, desc, eq, gt, gte, isNull, lt, lte, min, ne, notInArray, or, type SQL, sql } from 'drizzle-orm';
import { OPT_IN_TYPES } from '../model/message';
import { db, rowsChanged } from './db';
import { hasTraits, type MessageFilter, type MessageSummary, messageSummaryColumns, within } from './log';
import { feed } from './schema/api';
import { messages } from './schema/pipeline';
import { ERRNO, hasErrno } from './statement';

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
export function selectUnplaced(seenSince: number, limit: number): Promise<Unplaced[]> {
  const { id, seenAt, receivedAt, occurredAt, tiebreak } = messages;
  return db
    .select({ id, seenAt, receivedAt, occurredAt, tiebreak })
    .from(messages)
    .leftJoin(feed, eq(feed.messageId, id))
    .where(
      and(
        gte(seenAt, seenSince),
        isNull(feed.position),
        ne(messages.state, 'unprocessable'),
        isNull(messages.onlyEndpointId),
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
  const [row] = await db
    .select({ first: min(feed.position) })
    .from(feed)
    .where(within(feed.receivedAt, { after }));
  return row?.first ?? undefined;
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
    .select({ ...messageSummaryColumns, position: feed.position })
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
  const purged = await rowsChanged(
    db
      .delete(feed)
      .where(
        and(
          lt(feed.receivedAt, before),
          sql`${feed.position} < (select head from (select max(position) as head from ${feed}) latest)`,
          sql`not exists (select 1 from ${messages} where ${messages.id} = ${feed.messageId})`,
        ),
      )
      .limit(PURGE_ROWS),
  );
  return purged === PURGE_ROWS;
}
