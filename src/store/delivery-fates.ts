// What became of deliveries. One that was coalesced or batched shares the fate of its carrier.
import { and, type Column, count, eq, inArray, ne, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import type { AttemptOutcome, DeliveryState } from '../model/delivery';
import { db, renamed } from './db';
import {
  hasTraits,
  type MessageFilter,
  type MessageSummary,
  messageSummaryColumns,
  type TimeRange,
  within,
} from './log';
import { type Page, type PageRequest, selectPage } from './paging';
import { attempts, deliveries, messages } from './schema/pipeline';

const carrier = alias(deliveries, 'carrier');
const carries = eq(carrier.id, deliveries.carrierId);
const fate = sql<DeliveryState>`coalesce(${carrier.state}, ${deliveries.state})`;
/** An event that the endpoint's filters turned down was never meant for it. */
const isMeant = ne(deliveries.state, 'filtered');

const fateColumns = {
  deliveryId: renamed(deliveries.id, 'delivery_id'),
  createdAt: deliveries.createdAt,
  fate: fate.as('fate'),
  dueAt: sql<number | null>`coalesce(${carrier.dueAt}, ${deliveries.dueAt})`.mapWith(Number).as('next_at'),
};

export interface Fate {
  deliveryId: string;
  createdAt: number;
  fate: DeliveryState;
  dueAt: number | null;
}

export const keyOfFate = (row: Fate): [number, string] => [row.createdAt, row.deliveryId];

const byTime = { key: [deliveries.createdAt, deliveries.id] as [Column, Column], keyOf: keyOfFate };

export function selectFatesAtEndpoint(
  endpointId: string,
  filter: MessageFilter & { fates?: DeliveryState[] },
  request: PageRequest,
): Promise<Page<Fate & MessageSummary>> {
  const query = db
    .select({ ...messageSummaryColumns, ...fateColumns })
    .from(deliveries)
    .innerJoin(messages, eq(messages.id, deliveries.messageId))
    .leftJoin(carrier, carries);
  const where = and(
    eq(deliveries.endpointId, endpointId),
    within(deliveries.createdAt, filter),
    hasTraits(filter),
    filter.fates && inArray(fate, filter.fates),
  );
  return selectPage(query.$dynamic(), request, { ...byTime, where: and(where, isMeant) });
}

export function selectFatesOfMessage(
  messageId: string,
  endpointId: string | null,
  request: PageRequest,
): Promise<Page<Fate & { endpointId: string }>> {
  const query = db
    .select({ ...fateColumns, endpointId: deliveries.endpointId })
    .from(deliveries)
    .leftJoin(carrier, carries);
  const where = and(
    eq(deliveries.messageId, messageId),
    endpointId ? eq(deliveries.endpointId, endpointId) : undefined,
  );
  return selectPage(query.$dynamic(), request, { ...byTime, where: and(where, isMeant) });
}

export function countFates(endpointId: string, range: TimeRange): Promise<{ fate: DeliveryState; total: number }[]> {
  return db
    .select({ fate: fate.as('fate'), total: count() })
    .from(deliveries)
    .leftJoin(carrier, carries)
    .where(and(eq(deliveries.endpointId, endpointId), within(deliveries.createdAt, range), isMeant))
    .groupBy(sql`fate`);
}

export function countOutcomes(
  endpointId: string,
  range: TimeRange,
): Promise<{ outcome: AttemptOutcome; total: number }[]> {
  return db
    .select({ outcome: attempts.outcome, total: count() })
    .from(attempts)
    .where(and(eq(attempts.endpointId, endpointId), within(attempts.startedAt, range)))
    .groupBy(attempts.outcome);
}
