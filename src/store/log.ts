// Reading the log: messages, their deliveries and the attempts made.
import {
  and,
  between,
  type Column,
  eq,
  getTableColumns,
  gt,
  gte,
  inArray,
  lt,
  lte,
  or,
  type SQL,
  sql,
} from 'drizzle-orm';
import type { AttemptOutcome, DeliveryState } from '../model/delivery';
import { db } from './db';
import { type Page, type PageRequest, selectPage } from './paging';
import { type AttemptRow, attempts, type DeliveryRow, deliveries, type MessageRow, messages } from './schema/pipeline';

export type MessageSummary = Omit<MessageRow, 'payload'>;
export type DeliverySummary = Omit<DeliveryRow, 'body' | 'extras'>;

const { payload: _payload, ...messageColumns } = getTableColumns(messages);
const { body: _body, extras: _extras, ...deliveryColumns } = getTableColumns(deliveries);

export { deliveryColumns as deliverySummaryColumns, messageColumns as messageSummaryColumns };

export interface TimeRange {
  after?: number;
  before?: number;
}

function within(column: Column, { after, before }: TimeRange): SQL | undefined {
  return and(
    after === undefined ? undefined : gt(column, after),
    before === undefined ? undefined : lt(column, before),
  );
}

export interface MessageFilter extends TimeRange {
  types?: string[];
}

export function selectMessagePage(
  appId: string,
  filter: MessageFilter,
  request: PageRequest,
): Promise<Page<MessageSummary>> {
  return selectPage(db.select(messageColumns).from(messages).$dynamic(), request, {
    where: and(
      eq(messages.appId, appId),
      within(messages.receivedAt, filter),
      filter.types && inArray(messages.type, filter.types),
    ),
    key: [messages.receivedAt, messages.id],
    keyOf: (row) => [row.receivedAt, row.id],
  });
}

export async function selectMessage(appId: string, ids: string[]): Promise<MessageRow | undefined> {
  const [row] = await db
    .select()
    .from(messages)
    .where(and(inArray(messages.id, ids), eq(messages.appId, appId)));
  return row;
}

export function selectDeliveriesOfMessage(messageId: string): Promise<DeliverySummary[]> {
  return db.select(deliveryColumns).from(deliveries).where(eq(deliveries.messageId, messageId));
}

/** The exact bytes that a delivery sends; nothing until they are fixed. */
export async function selectSentBody(deliveryId: string): Promise<string | undefined> {
  const [row] = await db
    .select({ body: sql<string>`coalesce(${deliveries.body}, ${messages.payload})`.as('sent') })
    .from(deliveries)
    .innerJoin(messages, eq(messages.id, deliveries.messageId))
    .where(and(eq(deliveries.id, deliveryId), eq(deliveries.prepared, true)));
  return row?.body;
}

export interface AttemptFilter extends TimeRange {
  endpointId?: string;
  deliveryIds?: string[];
  outcomes?: AttemptOutcome[];
  /** 0 for no answer, 200 for 2xx, and so on. */
  statusClass?: number;
}

/** The filter names an endpoint or deliveries, so that an index serves it. */
export function selectAttemptPage(filter: AttemptFilter, request: PageRequest): Promise<Page<AttemptRow>> {
  const { endpointId, deliveryIds, outcomes, statusClass } = filter;
  return selectPage(db.select().from(attempts).$dynamic(), request, {
    where: and(
      endpointId === undefined ? undefined : eq(attempts.endpointId, endpointId),
      deliveryIds && inArray(attempts.deliveryId, deliveryIds),
      outcomes && inArray(attempts.outcome, outcomes),
      statusClass === undefined ? undefined : between(attempts.statusCode, statusClass, statusClass + 99),
      within(attempts.startedAt, filter),
    ),
    key: [attempts.startedAt, attempts.id],
    keyOf: (row) => [row.startedAt, row.id],
  });
}

export async function selectAttempt(id: string): Promise<AttemptRow | undefined> {
  const [row] = await db.select().from(attempts).where(eq(attempts.id, id));
  return row;
}

export interface ReplayFilter {
  endpointId: string;
  since: number;
  until: number;
  states: DeliveryState[];
}

/** Oldest first. A window counts as within the time when any event that it carries is. */
export function selectReplayPage({ endpointId, since, until, states }: ReplayFilter, request: PageRequest) {
  const { id, carrierId, createdAt } = deliveries;
  return selectPage(
    db.select({ id, carrierId, createdAt }).from(deliveries).$dynamic(),
    { ...request, order: 'ascending' },
    {
      where: and(
        eq(deliveries.endpointId, endpointId),
        gte(createdAt, since),
        lte(createdAt, until),
        or(inArray(deliveries.state, states), eq(deliveries.state, 'carried')),
      ),
      key: [createdAt, id],
      keyOf: (row) => [row.createdAt, row.id],
    },
  );
}
