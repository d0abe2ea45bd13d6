// What became of deliveries. One that was coalesced or batched shares the state of its carrier.
import { and, type Column, eq, inArray, ne, or, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import type { AttemptOutcome, DeliveryState } from '../../model/delivery';
import { db, renamed } from '../driver/db';
import { type Page, type PageRequest, selectPage } from '../driver/paging';
import { planned, plannedCount, unindexed } from '../driver/plan';
import { readAllSlices, type Stretch, selectSiftedPage } from '../driver/slices';
import { attempts, deliveries, messages } from '../schema/pipeline';
import {
  hasTraits,
  type MessageFilter,
  type MessageSummary,
  messageSummaryColumns,
  type TimeRange,
  within,
} from './log';

const carrier = alias(deliveries, 'carrier');
const carries = eq(carrier.id, deliveries.carrierId);
const effectiveState = sql<DeliveryState>`coalesce(${carrier.state}, ${deliveries.state})`;
const isRetrying = sql`(${effectiveState} = 'pending' and coalesce(${carrier.failures}, ${deliveries.failures}) > 0)`;
/** An event that the endpoint's filters turned down was never meant for it. */
const isMeant = ne(effectiveState, 'filtered');

const statusColumns = {
  deliveryId: renamed(deliveries.id, 'delivery_id'),
  createdAt: deliveries.createdAt,
  effectiveState: effectiveState.as('effective_state'),
  dueAt: sql<number | null>`coalesce(${carrier.dueAt}, ${deliveries.dueAt})`.mapWith(Number).as('next_at'),
};

export interface DeliveryStatus {
  deliveryId: string;
  createdAt: number;
  effectiveState: DeliveryState;
  dueAt: number | null;
}

export const keyOfStatus = (row: DeliveryStatus): [number, string] => [row.createdAt, row.deliveryId];

const byTime = { key: [deliveries.createdAt, deliveries.id] as [Column, Column], keyOf: keyOfStatus };

function deliveriesAt(endpointId: string, times: TimeRange): Stretch {
  const range = and(eq(deliveries.endpointId, endpointId), within(deliveries.createdAt, times));
  return { table: 'deliveries', index: 'by_endpoint', range, key: byTime.key };
}

export function selectStatusesAtEndpoint(
  endpointId: string,
  filter: MessageFilter & { states?: DeliveryState[]; orRetrying?: boolean },
  request: PageRequest,
): Promise<Page<DeliveryStatus & MessageSummary>> {
  const id = planned(messages.id, { deliveries: 'by_endpoint', messages: 'primary', carrier: 'primary' });
  const query = db
    .select({ ...messageSummaryColumns, id, ...statusColumns })
    .from(deliveries)
    .innerJoin(messages, eq(messages.id, deliveries.messageId))
    .leftJoin(carrier, carries);
  const hasState =
    filter.states && or(inArray(effectiveState, filter.states), filter.orRetrying ? isRetrying : undefined);
  const where = unindexed(and(hasTraits(filter), hasState, isMeant));
  return selectSiftedPage(query.$dynamic(), request, { ...deliveriesAt(endpointId, filter), ...byTime, where });
}

export function selectStatusesOfMessage(
  messageId: string,
  endpointId: string | null,
  request: PageRequest,
): Promise<Page<DeliveryStatus & { endpointId: string }>> {
  const query = db
    .select({
      endpointId: planned(deliveries.endpointId, { deliveries: 'by_message', carrier: 'primary' }),
      ...statusColumns,
    })
    .from(deliveries)
    .leftJoin(carrier, carries);
  const where = and(
    eq(deliveries.messageId, messageId),
    endpointId ? eq(deliveries.endpointId, endpointId) : undefined,
  );
  return selectPage(query.$dynamic(), request, { ...byTime, where: and(where, isMeant) });
}

/** A state comes once for each slice of the log that has it. */
export function countByState(
  endpointId: string,
  times: TimeRange,
): Promise<{ effectiveState: DeliveryState; total: number }[]> {
  const total = plannedCount({ deliveries: 'by_endpoint', carrier: 'primary' });
  return readAllSlices(deliveriesAt(endpointId, times), (slice) =>
    db
      .select({ total, effectiveState: effectiveState.as('effective_state') })
      .from(deliveries)
      .leftJoin(carrier, carries)
      .where(and(slice, isMeant))
      .groupBy(sql`effective_state`),
  );
}

/** An outcome comes once for each slice of the log that has it. */
export function countOutcomes(
  endpointId: string,
  times: TimeRange,
): Promise<{ outcome: AttemptOutcome; total: number }[]> {
  const range = and(eq(attempts.endpointId, endpointId), within(attempts.startedAt, times));
  return readAllSlices(
    { table: 'attempts', index: 'by_endpoint', range, key: [attempts.startedAt, attempts.id] },
    (slice) =>
      db
        .select({ total: plannedCount({ attempts: 'by_endpoint' }), outcome: attempts.outcome })
        .from(attempts)
        .where(slice)
        .groupBy(attempts.outcome),
  );
}
