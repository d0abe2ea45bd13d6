import { and, type Column, desc, eq, gte, inArray, lt, lte, or, type SQL, sql } from 'drizzle-orm';
import type { DeliveryState } from '../../model/delivery';
import { withShrinkingLimit } from '../driver/bounded';
import { db, selectRaw } from '../driver/db';
import { hintsFor, planned } from '../driver/plan';
import { deliveries, messages } from '../schema/pipeline';
import { type DeliverySummary, deliverySummaryColumns } from './log';

/** How far down an index one search reads for matches. */
const SEARCHED_ROWS = 20_000;
/** An issue's newest events that a search covers. */
const ISSUE_MESSAGES = 2000;

export interface DeliveryFilter {
  states: readonly DeliveryState[];
  endpointId?: string;
  type?: string;
  issueKey?: string;
  since?: number;
  until?: number;
}

/** A place in the log; a search goes on with what is older. */
export interface Position {
  createdAt: number;
  id: string;
}

export type FoundDelivery = DeliverySummary & { issueKey: string | null };

export interface Found {
  /** Newest first. */
  rows: FoundDelivery[];
  /** Null at the end of the log. It may follow a short page, when the search has read as far as it may. */
  next: Position | null;
}

export function searchDeliveries(filter: DeliveryFilter, limit: number, from?: Position): Promise<Found> {
  // An issue's search has no horizon to bring nearer.
  if (filter.issueKey) return search(filter, limit, SEARCHED_ROWS, from);
  return withShrinkingLimit(SEARCHED_ROWS, (searchedRows) => search(filter, limit, searchedRows, from));
}

async function search(filter: DeliveryFilter, limit: number, searchedRows: number, from?: Position): Promise<Found> {
  const { createdAt, id } = deliveries;
  const period = and(
    filter.since === undefined ? undefined : gte(createdAt, filter.since),
    filter.until === undefined ? undefined : lte(createdAt, filter.until),
    from && and(lte(createdAt, from.createdAt), or(lt(createdAt, from.createdAt), lt(id, from.id))),
  );
  const matches = and(
    inArray(deliveries.state, filter.states),
    equalIfGiven(deliveries.endpointId, filter.endpointId),
    equalIfGiven(deliveries.type, filter.type),
  );
  const { index, stretches } = indexRanges(filter);
  const hints = hintsFor({ deliveries: index });
  const ranges = stretches.map((range) => and(range, period));
  const needsSifting = !filter.issueKey && (filter.endpointId !== undefined || filter.type !== undefined);
  const horizon = needsSifting ? await horizonOf(hints, ranges, searchedRows) : undefined;
  const searched =
    horizon &&
    and(gte(createdAt, horizon.createdAt), or(sql`${createdAt} > ${horizon.createdAt}`, gte(id, horizon.id)));
  const picks = ranges.map(
    (range) =>
      sql`(select ${hints} id, created_at from ${deliveries} where ${and(range, searched, matches)} ${NEWEST_FIRST} limit ${limit + 1})`,
  );
  const keys = await selectRaw<{ id: string }>(
    sql`select id from (${sql.join(picks, sql` union all `)}) picked ${NEWEST_FIRST} limit ${limit + 1}`,
  );
  const rows = await selectFound(
    inArray(
      id,
      keys.slice(0, limit).map((key) => key.id),
    ),
    limit,
  );
  return { rows, next: (keys.length > limit ? rows.at(-1) : horizon) ?? null };
}

const NEWEST_FIRST = sql`order by created_at desc, id desc`;

function equalIfGiven(column: Column, value: string | undefined): SQL | undefined {
  return value === undefined ? undefined : eq(column, value);
}

/** Stretches of an index that hold every match between them. Successes are the bulk, so their state narrows least. */
function indexRanges({ states, endpointId, issueKey }: DeliveryFilter): { index: string; stretches: SQL[] } {
  if (issueKey) {
    const ofIssue = sql`message_id in (select message from (select id message from ${messages}
        where issue_key = ${issueKey} order by received_at desc limit ${ISSUE_MESSAGES}) of_issue)`;
    return { index: 'by_message', stretches: [ofIssue] };
  }
  if (endpointId && states.includes('succeeded'))
    return { index: 'by_endpoint', stretches: [eq(deliveries.endpointId, endpointId)] };
  return { index: 'by_state', stretches: states.map((state) => eq(deliveries.state, state)) };
}

/** The oldest place down to which every range can be read within `rows`; nothing if all are shorter. */
async function horizonOf(hints: SQL, ranges: (SQL | undefined)[], rows: number): Promise<Position | undefined> {
  const offset = sql.raw(String(rows - 1));
  const ends = ranges.map(
    (range) =>
      sql`(select ${hints} id, created_at from ${deliveries} where ${range} ${NEWEST_FIRST} limit 1 offset ${offset})`,
  );
  const [row] = await selectRaw<{ id: string; created_at: string }>(
    sql`select id, created_at from (${sql.join(ends, sql` union all `)}) ends ${NEWEST_FIRST} limit 1`,
  );
  return row && { id: row.id, createdAt: Number(row.created_at) };
}

function selectFound(where: SQL | undefined, limit: number, index = 'primary'): Promise<FoundDelivery[]> {
  return db
    .select({
      ...deliverySummaryColumns,
      id: planned(deliveries.id, { deliveries: index, messages: 'primary' }),
      issueKey: messages.issueKey,
    })
    .from(deliveries)
    .leftJoin(messages, eq(messages.id, deliveries.messageId))
    .where(where)
    .orderBy(desc(deliveries.createdAt), desc(deliveries.id))
    .limit(limit);
}

export function selectFoundById(ids: string[]): Promise<FoundDelivery[]> {
  return selectFound(inArray(deliveries.id, ids), ids.length);
}

export function selectCarriedBy(carrierId: string, limit: number): Promise<FoundDelivery[]> {
  return selectFound(eq(deliveries.carrierId, carrierId), limit, 'by_carrier');
}

export function selectDeliveriesBetween(messageIds: string[], endpointIds: string[]): Promise<FoundDelivery[]> {
  return selectFound(
    and(inArray(deliveries.messageId, messageIds), inArray(deliveries.endpointId, endpointIds), sql`replay_of is null`),
    messageIds.length * endpointIds.length,
    'by_message',
  );
}

/** Stops counting at `most`. */
export async function countDeliveries(states: readonly DeliveryState[], since: number, most: number): Promise<number> {
  const [row] = await selectRaw<{
    total: string;
  }>(sql`select count(*) total from (select ${hintsFor({ deliveries: 'by_state' })} 1 from ${deliveries}
    where ${inArray(deliveries.state, states)} and created_at >= ${since} limit ${most}) counted`);
  return Number(row?.total);
}
