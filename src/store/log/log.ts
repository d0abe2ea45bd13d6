// Reading the log: messages, their deliveries and the attempts made.

import { and, between, type Column, desc, eq, getTableColumns, gt, inArray, lt, or, type SQL, sql } from 'drizzle-orm';
import type { AttemptOutcome } from '../../model/delivery';
import { wireBytes } from '../../platform/text';
import { inBatches } from '../driver/bounded';
import { db, hasIdOf, renamed } from '../driver/db';
import { fitPage, type Page, type Paged, type PageRequest, selectPage } from '../driver/paging';
import { planned, unindexed } from '../driver/plan';
import { selectSiftedPage } from '../driver/slices';
import { withImplied } from '../schema/compact-request';
import { type AttemptRow, attempts, type DeliveryRow, deliveries, type MessageRow, messages } from '../schema/pipeline';

export type MessageSummary = Omit<MessageRow, 'payload' | 'recoveredId'>;
export type DeliverySummary = Omit<DeliveryRow, 'body' | 'extras'>;

const { payload: _payload, recoveredId: _recoveredId, ...messageColumns } = getTableColumns(messages);
const { body: _body, extras: _extras, ...deliveryColumns } = getTableColumns(deliveries);

export { deliveryColumns as deliverySummaryColumns, messageColumns as messageSummaryColumns };

export interface TimeRange {
  after?: number;
  before?: number;
}

export function within(column: Column, { after, before }: TimeRange): SQL | undefined {
  return and(
    after === undefined ? undefined : gt(column, after),
    before === undefined ? undefined : lt(column, before),
  );
}

/** What is asked of a message, apart from its time. */
export interface MessageTraits {
  /** Types, or families such as `issue.*`. */
  types?: string[];
  channel?: string;
  tag?: string;
}

export type MessageFilter = MessageTraits & TimeRange;

export function hasTraits({ types, channel, tag }: MessageTraits): SQL | undefined {
  const lists = (column: Column, item: string | undefined): SQL | undefined =>
    item === undefined ? undefined : sql`locate(${JSON.stringify(item)}, ${column}) > 0`;
  const families = types?.filter((type) => type.endsWith('*')) ?? [];
  return and(
    types &&
      or(
        inArray(messages.type, types),
        ...families.map((type) => sql`locate(${type.slice(0, -1)}, ${messages.type}) = 1`),
      ),
    lists(messages.channels, channel),
    lists(messages.tags, tag),
  );
}

export function selectMessagePage(
  appId: string,
  filter: MessageFilter,
  request: PageRequest,
): Promise<Page<MessageSummary>> {
  const query = db
    .select({ ...messageColumns, id: planned(messages.id, { messages: 'by_app' }) })
    .from(messages)
    .$dynamic();
  const range = and(eq(messages.appId, appId), within(messages.receivedAt, filter));
  const where = hasTraits(filter);
  const byTime: Omit<Paged<MessageSummary>, 'where'> = {
    key: [messages.receivedAt, messages.id],
    keyOf: (row) => [row.receivedAt, row.id],
  };
  return where
    ? selectSiftedPage(query, request, { ...byTime, table: 'messages', index: 'by_app', range, where })
    : selectPage(query, request, { ...byTime, where: range });
}

export async function selectMessage(appId: string, ids: string[]): Promise<MessageRow | undefined> {
  const [row] = await db
    .select()
    .from(messages)
    .where(and(inArray(messages.id, ids), eq(messages.appId, appId)));
  return row;
}

export async function selectMessageSummaries(appId: string, ids: string[]): Promise<MessageSummary[]> {
  if (ids.length === 0) return [];
  return db
    .select(messageColumns)
    .from(messages)
    .where(and(inArray(messages.id, ids), eq(messages.appId, appId)));
}

export function selectDeliveriesOfMessage(messageId: string): Promise<DeliverySummary[]> {
  return db.select(deliveryColumns).from(deliveries).where(eq(deliveries.messageId, messageId));
}

/** The exact bytes that a delivery sends; nothing until they are fixed. */
export async function selectSentBody(deliveryId: string): Promise<string | undefined> {
  const [row] = await db
    .select({ body: deliveries.body, payload: messages.payload })
    .from(deliveries)
    .innerJoin(messages, eq(messages.id, deliveries.messageId))
    .where(and(eq(deliveries.id, deliveryId), eq(deliveries.prepared, true)));
  return row && (row.body ?? row.payload);
}

export interface AttemptFilter extends MessageFilter {
  endpointId?: string;
  deliveryIds?: string[];
  outcomes?: AttemptOutcome[];
  /** 0 for no answer, 200 for 2xx, and so on. */
  statusClass?: number;
}

const isOfAttempt = eq(deliveries.id, attempts.deliveryId);

const ATTEMPT_PAGE_BYTES = 1_500_000;
/** This many of the largest attempts fit one response. */
const ATTEMPTS_A_READ = 64;

/** The filter names an endpoint or deliveries, so that an index serves it. Large attempts make a page shorter. */
export async function selectAttemptPage(filter: AttemptFilter, request: PageRequest): Promise<Page<AttemptRow>> {
  const { endpointId, deliveryIds, outcomes, statusClass } = filter;
  const { id, startedAt } = attempts;
  const traits = hasTraits(filter);
  const isOfEndpoint = endpointId === undefined ? undefined : eq(attempts.endpointId, endpointId);
  const index = deliveryIds ? 'by_delivery' : 'by_endpoint';
  const range = and(deliveryIds ? inArray(attempts.deliveryId, deliveryIds) : isOfEndpoint, within(startedAt, filter));
  const where = and(
    deliveryIds && isOfEndpoint,
    outcomes && inArray(attempts.outcome, outcomes),
    statusClass === undefined ? undefined : between(attempts.statusCode, statusClass, statusClass + 99),
    traits && unindexed(traits),
  );
  const plan = { attempts: index, ...(traits && { deliveries: 'primary', messages: 'primary' }) };
  const keys = db
    .select({ id: planned(id, plan), startedAt })
    .from(attempts)
    .$dynamic();
  if (traits) keys.leftJoin(deliveries, isOfAttempt).leftJoin(messages, eq(messages.id, deliveries.messageId));
  const byTime: Omit<Paged<Pick<AttemptRow, 'id' | 'startedAt'>>, 'where'> = {
    key: [startedAt, id],
    keyOf: (row) => [row.startedAt, row.id],
  };
  const found = await (where && !deliveryIds
    ? selectSiftedPage(keys, request, { ...byTime, table: 'attempts', index, range, where })
    : selectPage(keys, request, { ...byTime, where: and(range, where) }));
  const loaded = await inBatches(found.rows, { rows: ATTEMPTS_A_READ }, selectAttempts);
  const byId = new Map(loaded.flat().map((row) => [row.id, row]));
  const page = { ...found, rows: found.rows.flatMap((row) => byId.get(row.id) ?? []) };
  return fitPage(page, request, { keyOf: byTime.keyOf, sizeOf: wireBytes, bytes: ATTEMPT_PAGE_BYTES });
}

export async function selectAttempt(id: string): Promise<AttemptRow | undefined> {
  return (await selectAttempts([{ id }]))[0];
}

async function selectAttempts(wanted: { id: string }[]): Promise<AttemptRow[]> {
  const rows = await db
    .select({
      ...getTableColumns(attempts),
      id: planned(attempts.id, { attempts: 'primary', deliveries: 'primary' }),
      messageOfDelivery: renamed(deliveries.messageId, 'message_of_delivery'),
    })
    .from(attempts)
    .leftJoin(deliveries, isOfAttempt)
    .where(hasIdOf(attempts.id, wanted));
  return rows.map(({ messageOfDelivery, ...stored }) => withImplied(stored, messageOfDelivery));
}

export async function selectLastAttempt(
  endpointId: string,
): Promise<Pick<AttemptRow, 'outcome' | 'cause' | 'request'> | undefined> {
  const { outcome, cause, request } = attempts;
  const [last] = await db
    .select({ outcome: planned(outcome, { attempts: 'by_endpoint' }), cause, request })
    .from(attempts)
    .where(eq(attempts.endpointId, endpointId))
    .orderBy(desc(attempts.startedAt))
    .limit(1);
  return last;
}
