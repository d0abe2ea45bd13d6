// Finding what a bulk replay sends. The log is read a slice at a time, so that no filter makes a statement scan all of it.
import { and, between, type Column, count, eq, inArray, isNotNull, isNull, or, type SQL, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import type { DeliveryState } from '../../model/delivery';
import type { Endpoint } from '../../model/endpoint';
import type { MessageHead } from '../../model/message';
import { unique } from '../../platform/collections';
import { inBatches } from '../driver/bounded';
import { db, renamed, selectRaw } from '../driver/db';
import type { Page } from '../driver/paging';
import { hintsFor, planned, unindexed } from '../driver/plan';
import { selectSiftedPage } from '../driver/slices';
import { attempts, deliveries, endpoints, messages } from '../schema/pipeline';
import { hasTraits } from './log';

/** The rows that one statement may examine, and those that each row of a slice costs beside one for each endpoint. */
const EXAMINED = { rows: 150_000, forEachRow: 5 };
const STATUS_ROWS = 15_000;

export interface PageSize {
  limit: number;
  sliceRows: number;
}

type Request = PageSize & { iterator: string | null };

export interface ReplayCriteria {
  /** When the events were received; both ends count. */
  since: number;
  until: number;
  /** A delivery that changed later is left alone, so nothing is sent twice by one replay. */
  asOf: number;
  states: DeliveryState[];
  eventTypes?: string[] | null;
  channel?: string | null;
  tag?: string | null;
  /** Of the last attempt: 0 for no answer, 200 for 2xx, and so on. */
  statusCodeClass?: number | null;
}

/** The delivery whose request included the event. */
const carrier = alias(deliveries, 'carrier');
/** A replay of the carrier with a newer transform. The newest stands in its place. */
const replay = alias(deliveries, 'replay');
const newer = alias(deliveries, 'newer');

const isCarrier = eq(carrier.id, sql`coalesce(${deliveries.carrierId}, ${deliveries.id})`);
const isReplay = and(
  eq(replay.messageId, carrier.messageId),
  unindexed(and(eq(replay.endpointId, carrier.endpointId), isNotNull(replay.replayOf))),
);
const isNewerReplay = and(
  eq(newer.messageId, replay.messageId),
  unindexed(sql`${newer.endpointId} = ${replay.endpointId} and ${newer.replayOf} is not null
    and (${newer.createdAt}, ${newer.id}) > (${replay.createdAt}, ${replay.id})`),
);
const latest = (name: 'id' | 'state' | 'updatedAt'): SQL => sql`coalesce(${replay[name]}, ${carrier[name]})`;

/** A message's deliveries are found together, so each row of a slice costs more the more endpoints there are. */
export async function sliceRowsFor(appId: string): Promise<number> {
  const [row] = await db.select({ total: count() }).from(endpoints).where(eq(endpoints.appId, appId));
  return Math.ceil(EXAMINED.rows / (EXAMINED.forEachRow + (row?.total ?? 0)));
}

function isWanted({ eventTypes, channel, tag }: ReplayCriteria): SQL | undefined {
  const traits = {
    types: eventTypes?.length ? eventTypes : undefined,
    channel: channel || undefined,
    tag: tag || undefined,
  };
  // An expunged message has nothing left to send.
  return and(isNotNull(messages.id), isNull(messages.problem), hasTraits(traits));
}

function hasEndedSo({ states, asOf }: ReplayCriteria, state: SQL | Column, updatedAt: SQL | Column): SQL {
  return sql`(${state} in ${states} and ${updatedAt} <= ${asOf})`;
}

function isLoggedAt(endpointIds: string[], { since, until }: ReplayCriteria): SQL | undefined {
  return and(inArray(deliveries.endpointId, endpointIds), between(deliveries.createdAt, since, until));
}

/** As many of these endpoints as have no more than `rows` deliveries between them, and at least one. */
export async function selectFewLogged(
  endpointIds: string[],
  criteria: ReplayCriteria,
  rows: number,
): Promise<string[]> {
  if (endpointIds.length === 1) return endpointIds;
  const [over] = await selectRaw<{ id: string }>(sql`select ${hintsFor({ deliveries: 'by_endpoint' })} endpoint_id as id
    from ${deliveries} where ${isLoggedAt(endpointIds, criteria)} order by endpoint_id limit 1 offset ${sql.raw(String(rows))}`);
  if (!over) return endpointIds;
  const earlier = endpointIds.filter((id) => id < over.id);
  return earlier.length > 0 ? earlier : [over.id];
}

/** Oldest first. A window or batch matches when any event that it carries does, and comes once for each. */
export async function selectLoggedPage(
  endpointIds: string[],
  criteria: ReplayCriteria,
  { sliceRows, ...request }: Request,
): Promise<Page<{ deliveryId: string }>> {
  const { id, createdAt } = deliveries;
  const plan = {
    deliveries: 'by_endpoint',
    carrier: 'primary',
    messages: 'primary',
    replay: 'by_message',
    newer: 'by_message',
  };
  const page = await selectSiftedPage(
    db
      .select({ id: planned(id, plan), createdAt, deliveryId: latest('id').mapWith(String).as('latest_id') })
      .from(deliveries)
      .leftJoin(carrier, isCarrier)
      .leftJoin(messages, eq(messages.id, deliveries.messageId))
      .leftJoin(replay, isReplay)
      .leftJoin(newer, isNewerReplay)
      .$dynamic(),
    { ...request, order: 'ascending' },
    {
      ...{
        table: 'deliveries',
        index: 'by_endpoint',
        range: isLoggedAt(endpointIds, criteria),
        sliceRows,
        mostSlices: 1,
      },
      where: unindexed(
        and(
          isNull(deliveries.replayOf),
          isNull(newer.id),
          hasEndedSo(criteria, latest('state'), latest('updatedAt')),
          isWanted(criteria),
        ),
      ),
      key: [createdAt, id],
      keyOf: (row) => [row.createdAt, row.id],
    },
  );
  if (typeof criteria.statusCodeClass !== 'number') return page;
  const answered = await selectLastAnsweredWith(
    criteria.statusCodeClass,
    unique(page.rows.map((row) => row.deliveryId)),
  );
  return { ...page, rows: page.rows.filter(({ deliveryId }) => answered.has(deliveryId)) };
}

async function selectLastAnsweredWith(statusClass: number, deliveryIds: string[]): Promise<Set<string>> {
  const { deliveryId, statusCode, startedAt } = attempts;
  const found = await inBatches(deliveryIds, { rows: STATUS_ROWS }, (ids) =>
    selectRaw<{ id: string }>(sql`select ${hintsFor({ attempts: 'by_delivery' })} delivery_id as id from ${attempts}
      where ${inArray(deliveryId, ids)} group by delivery_id
      having max(if(${between(statusCode, statusClass, statusClass + 99)}, ${startedAt}, -1)) = max(${startedAt})`),
  );
  return new Set(found.flat().map(({ id }) => id));
}

const headColumns = {
  id: messages.id,
  appId: messages.appId,
  source: messages.source,
  type: messages.type,
  channels: messages.channels,
  issueId: messages.issueId,
  projectId: messages.projectId,
  projectKey: messages.projectKey,
  onlyEndpointId: messages.onlyEndpointId,
  exceptEndpointId: messages.exceptEndpointId,
  occurredAt: messages.occurredAt,
  tiebreak: messages.tiebreak,
  deliverAt: messages.deliverAt,
  receivedAt: messages.receivedAt,
  bytes: messages.bytes,
};

/** The application's messages that have no delivery at this endpoint, or one that ended with no attempt. */
export function selectMissedPage(
  endpoint: Endpoint,
  criteria: ReplayCriteria,
  { sliceRows, ...request }: Request,
): Promise<Page<MessageHead & { deliveryId: string | null }>> {
  const plan = { messages: 'by_app', deliveries: 'by_message', carrier: 'primary', attempts: 'by_delivery' };
  const hasEnded = hasEndedSo(criteria, carrier.state, carrier.updatedAt);
  return selectSiftedPage(
    db
      .select({ ...headColumns, id: planned(messages.id, plan), deliveryId: renamed(carrier.id, 'latest_id') })
      .from(messages)
      .leftJoin(
        deliveries,
        and(
          eq(deliveries.messageId, messages.id),
          unindexed(and(eq(deliveries.endpointId, endpoint.id), isNull(deliveries.replayOf))),
        ),
      )
      // What was never tried has no replay, so its carrier is the latest.
      .leftJoin(carrier, isCarrier)
      .leftJoin(attempts, and(eq(attempts.deliveryId, carrier.id), hasEnded))
      .$dynamic(),
    { ...request, order: 'ascending' },
    {
      ...{ table: 'messages', index: 'by_app', sliceRows, mostSlices: 1 },
      range: and(eq(messages.appId, endpoint.appId), between(messages.receivedAt, criteria.since, criteria.until)),
      where: unindexed(
        and(
          eq(messages.state, 'routed'),
          isWanted(criteria),
          or(isNull(deliveries.id), and(hasEnded, isNull(attempts.deliveryId))),
        ),
      ),
      key: [messages.receivedAt, messages.id],
      keyOf: (row) => [row.receivedAt, row.id],
    },
  );
}

export function selectMessageHeads(ids: string[]): Promise<MessageHead[]> {
  return db.select(headColumns).from(messages).where(inArray(messages.id, ids));
}
