// Finding what a bulk replay sends. The log is read a slice at a time, so that no filter makes a statement scan all of it.
import { and, between, count, eq, inArray, isNull, lte, max, or, type SQL, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import type { DeliveryState } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import type { MessageHead } from '../model/message';
import { db, renamed } from './db';
import { hasTraits } from './log';
import { type Page, type PageRequest, selectPage } from './paging';
import { attempts, deliveries, messages } from './schema/pipeline';
import { unindexed } from './unindexed';

const SLICE_ROWS = 5000;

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
/** The carrier or, once that has been replayed with a newer transform, its newest replay. */
const latest = alias(deliveries, 'latest');

const carrierId = sql`coalesce(${deliveries.carrierId}, ${deliveries.id})`;
const isCarrier = eq(carrier.id, carrierId);
const isNewerReplay = sql`newer.endpoint_id = ${latest.endpointId} and newer.replay_of is not null
  and (${latest.replayOf} is null or (newer.created_at, newer.id) > (${latest.createdAt}, ${latest.id}))`;
const isCarrierOrReplay = and(
  eq(latest.messageId, carrier.messageId),
  unindexed(eq(latest.endpointId, carrier.endpointId)),
);
const isLatest = sql`not exists (select 1 from ${deliveries} newer
  where newer.message_id = ${latest.messageId} and ${unindexed(isNewerReplay)})`;

function isWanted({ eventTypes, channel, tag }: ReplayCriteria): SQL | undefined {
  const traits = {
    types: eventTypes?.length ? eventTypes : undefined,
    channel: channel || undefined,
    tag: tag || undefined,
  };
  // An expunged message has nothing left to send.
  return and(isNull(messages.problem), hasTraits(traits));
}

function hasEndedSo({ states, asOf, statusCodeClass }: ReplayCriteria): SQL | undefined {
  const lastStatus = sql`(select status_code from ${attempts} where delivery_id = ${latest.id} order by started_at desc limit 1)`;
  return and(
    unindexed(inArray(latest.state, states)),
    lte(latest.updatedAt, asOf),
    typeof statusCodeClass === 'number' ? between(lastStatus, statusCodeClass, statusCodeClass + 99) : undefined,
  );
}

function isLoggedMatch(endpointIds: string[], criteria: ReplayCriteria): SQL | undefined {
  return and(
    inArray(deliveries.endpointId, endpointIds),
    between(deliveries.createdAt, criteria.since, criteria.until),
    isNull(deliveries.replayOf),
    isLatest,
    hasEndedSo(criteria),
    sql`exists (select 1 from ${messages} where ${messages.id} = ${deliveries.messageId} and ${isWanted(criteria)})`,
  );
}

/** Oldest first. A window or batch matches when any event that it carries does, and comes once for each. */
export function selectLoggedPage(
  endpointId: string,
  criteria: ReplayCriteria,
  request: PageRequest,
): Promise<Page<{ deliveryId: string }>> {
  const { id, createdAt } = deliveries;
  return selectPage(
    db
      .select({ id, createdAt, deliveryId: renamed(latest.id, 'latest_id') })
      .from(deliveries)
      .innerJoin(carrier, isCarrier)
      .innerJoin(latest, isCarrierOrReplay)
      .$dynamic(),
    { ...request, order: 'ascending' },
    { where: isLoggedMatch([endpointId], criteria), key: [createdAt, id], keyOf: (row) => [row.createdAt, row.id] },
  );
}

export async function countLogged(endpointIds: string[], criteria: ReplayCriteria, most: number): Promise<number> {
  const matches = db
    .selectDistinct({ id: latest.id })
    .from(deliveries)
    .innerJoin(carrier, isCarrier)
    .innerJoin(latest, isCarrierOrReplay)
    .where(isLoggedMatch(endpointIds, criteria))
    .limit(most);
  const [row] = await db.select({ total: count() }).from(matches.as('matches'));
  return row?.total ?? 0;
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
  request: PageRequest,
): Promise<Page<MessageHead & { deliveryId: string | null }>> {
  const wasNeverTried = sql`(select 1 from ${attempts} where delivery_id = ${latest.id} limit 1) is null`;
  return selectPage(
    db
      .select({ ...headColumns, deliveryId: renamed(latest.id, 'latest_id') })
      .from(messages)
      .leftJoin(
        deliveries,
        and(
          eq(deliveries.messageId, messages.id),
          unindexed(eq(deliveries.endpointId, endpoint.id)),
          isNull(deliveries.replayOf),
        ),
      )
      // What was never tried has no replay, so its carrier is the latest.
      .leftJoin(latest, eq(latest.id, carrierId))
      .$dynamic(),
    { ...request, order: 'ascending' },
    {
      where: and(
        eq(messages.appId, endpoint.appId),
        between(messages.receivedAt, criteria.since, criteria.until),
        unindexed(eq(messages.state, 'routed')),
        isWanted(criteria),
        or(isNull(deliveries.id), and(hasEndedSo(criteria), wasNeverTried)),
      ),
      key: [messages.receivedAt, messages.id],
      keyOf: (row) => [row.receivedAt, row.id],
    },
  );
}

export function selectMessageHeads(ids: string[]): Promise<MessageHead[]> {
  return db.select(headColumns).from(messages).where(inArray(messages.id, ids));
}

/** The time at which the slice that begins at `since` ends. */
export async function selectSliceEnd(
  source: 'deliveries' | 'messages',
  endpoint: Endpoint,
  { since, until }: ReplayCriteria,
): Promise<number> {
  const [table, time, isOwn] =
    source === 'messages'
      ? [messages, messages.receivedAt, eq(messages.appId, endpoint.appId)]
      : [deliveries, deliveries.createdAt, eq(deliveries.endpointId, endpoint.id)];
  const slice = db
    .select({ time })
    .from(table)
    .where(and(isOwn, between(time, since, until)))
    .orderBy(time)
    .limit(SLICE_ROWS)
    .as('slice');
  const [row] = await db.select({ rows: count(), last: max(slice.time) }).from(slice);
  return row?.rows === SLICE_ROWS ? Number(row.last) : until;
}
