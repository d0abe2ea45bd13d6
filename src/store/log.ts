// Reading the log: messages, their deliveries and the attempts made.
import { and, between, type Column, eq, getTableColumns, gt, inArray, lt, or, type SQL, sql } from 'drizzle-orm';
import type { AttemptOutcome } from '../model/delivery';
import { db, hasIdOf } from './db';
import { fitPage, type Page, type PageRequest, selectPage } from './paging';
import { withImpliedHeaders } from './schema/compact-request';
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
  return selectPage(db.select(messageColumns).from(messages).$dynamic(), request, {
    where: and(eq(messages.appId, appId), within(messages.receivedAt, filter), hasTraits(filter)),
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
  return row?.body ?? row?.payload;
}

export interface AttemptFilter extends MessageFilter {
  endpointId?: string;
  deliveryIds?: string[];
  outcomes?: AttemptOutcome[];
  /** 0 for no answer, 200 for 2xx, and so on. */
  statusClass?: number;
}

const ATTEMPT_PAGE_BYTES = 1_500_000;

/** The filter names an endpoint or deliveries, so that an index serves it. Large attempts make a page shorter. */
export async function selectAttemptPage(filter: AttemptFilter, request: PageRequest): Promise<Page<AttemptRow>> {
  const { endpointId, deliveryIds, outcomes, statusClass } = filter;
  const { id, startedAt } = attempts;
  const bytes = sql`length(json_quote(concat_ws('', ${attempts.response}, ${attempts.cause}, ${attempts.request})))`;
  const traits = hasTraits(filter);
  const keyOf = (row: { startedAt: number; id: string }): [number, string] => [row.startedAt, row.id];
  const sizes = db.select({ id, startedAt, bytes: bytes.mapWith(Number).as('bytes') }).from(attempts);
  const found = await selectPage(sizes.$dynamic(), request, {
    where: and(
      endpointId === undefined ? undefined : eq(attempts.endpointId, endpointId),
      deliveryIds && inArray(attempts.deliveryId, deliveryIds),
      outcomes && inArray(attempts.outcome, outcomes),
      statusClass === undefined ? undefined : between(attempts.statusCode, statusClass, statusClass + 99),
      within(startedAt, filter),
      traits && sql`exists (select 1 from ${messages} where ${messages.id} = ${attempts.messageId} and ${traits})`,
    ),
    key: [startedAt, id],
    keyOf,
  });
  const page = fitPage(found, request, { keyOf, sizeOf: (row) => row.bytes, bytes: ATTEMPT_PAGE_BYTES });
  const rows = page.rows.length ? await db.select().from(attempts).where(hasIdOf(id, page.rows)) : [];
  const byId = new Map(rows.map((row) => [row.id, withImpliedHeaders(row)]));
  return { ...page, rows: page.rows.flatMap((row) => byId.get(row.id) ?? []) };
}

export async function selectAttempt(id: string): Promise<AttemptRow | undefined> {
  const [row] = await db.select().from(attempts).where(eq(attempts.id, id));
  return row && withImpliedHeaders(row);
}
