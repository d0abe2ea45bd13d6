// A message leaves the log together with its deliveries and attempts, those first, so a crash strands none of them.
// A SELECT inside a write takes no locks, so each delete rests on the rows that it removes: a replay changes one of them.
import { and, between, eq, gt, inArray, lte, notInArray, or, type SQL, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import { OPEN_STATES } from '../../model/delivery';
import type { MessageState } from '../../model/message';
import { unique } from '../../platform/collections';
import { inBatches, TOUCHED_BYTES } from '../driver/bounded';
import { db, hasIdOf, renamed, rowsChanged, selectRaw } from '../driver/db';
import { hintsFor, planned, unindexed } from '../driver/plan';
import { rewriteSome } from '../driver/rewrite';
import { attempts, deliveries, messages } from '../schema/pipeline';
import { BYTES_OF_ROW } from './storage-use';

/** A delete holds its rows in memory, and their index entries. */
export const DELETED_BYTES = TOUCHED_BYTES / 2;
const BATCH_ROWS = 2000;
const LARGEST_ATTEMPTS = 200;

export interface LogRange {
  state: Extract<MessageState, 'routed' | 'unprocessable'>;
  /** When the messages were received; both ends count. */
  since: number;
  until: number;
  /** A message stays if one of its deliveries failed after this time. */
  keepFailuresAfter: number;
}

/** What keeps a finished delivery in the log. */
export interface Keep {
  failedAfter: number;
  changedAfter: number;
}

export interface Weighed {
  id: string;
  bytes: number;
}

export interface Oldest extends Weighed {
  receivedAt: number;
}

const carrier = alias(deliveries, 'carrier');

function isKept({ failedAfter, changedAfter }: Keep): SQL {
  const { state, updatedAt } = deliveries;
  return unindexed(
    or(inArray(state, OPEN_STATES), gt(updatedAt, changedAfter), and(eq(state, 'failed'), gt(updatedAt, failedAfter))),
  );
}

/** The range's oldest messages, and the time to go on from; none at its end. One millisecond's are never parted. */
export async function selectOldest(range: LogRange, limit: number): Promise<{ rows: Oldest[]; next?: number }> {
  const { receivedAt } = messages;
  const bytes = sql`${BYTES_OF_ROW.messages}`.mapWith(Number).as('weight');
  const upTo = (until: number) =>
    db
      .select({ id: planned(messages.id, { messages: 'by_state' }), receivedAt, bytes })
      .from(messages)
      .where(and(eq(messages.state, range.state), between(receivedAt, range.since, until)))
      .orderBy(receivedAt);
  const rows = await upTo(range.until).limit(limit + 1);
  const cutAt = rows[limit]?.receivedAt;
  if (cutAt === undefined) return { rows };
  const earlier = rows.filter((row) => row.receivedAt < cutAt);
  return earlier.length > 0 ? { rows: earlier, next: cutAt } : { rows: await upTo(cutAt), next: cutAt + 1 };
}

export type LoggedDelivery = Awaited<ReturnType<typeof selectLoggedDeliveries>>[number];

export function selectLoggedDeliveries(of: Weighed[], keep: Keep, limit: number) {
  return db
    .select({
      id: planned(deliveries.id, { deliveries: 'by_message', carrier: 'primary' }),
      messageId: deliveries.messageId,
      endpointId: deliveries.endpointId,
      carrierMessageId: renamed(carrier.messageId, 'carried_with'),
      isKept: isKept(keep)
        .mapWith((flag) => Number(flag) === 1)
        .as('is_kept'),
    })
    .from(deliveries)
    .leftJoin(carrier, eq(carrier.id, deliveries.carrierId))
    .where(hasIdOf(deliveries.messageId, of))
    .limit(limit);
}

/** Those whose carrier is kept, or a replay of it. */
export async function selectCarriedByKept(rows: LoggedDelivery[], keep: Keep): Promise<LoggedDelivery[]> {
  const { messageId, endpointId } = deliveries;
  const kept = await inBatches(unique(rows.flatMap((row) => row.carrierMessageId ?? [])), { rows: BATCH_ROWS }, (ids) =>
    db
      .select({ messageId: planned(messageId, { deliveries: 'by_message' }), endpointId })
      .from(deliveries)
      .where(and(inArray(messageId, ids), isKept(keep))),
  );
  const keys = new Set(kept.flat().map((row) => `${row.messageId} ${row.endpointId}`));
  return rows.filter((row) => keys.has(`${row.carrierMessageId} ${row.endpointId}`));
}

/** By id, each with its attempts. Sums are worked out in storage, so the texts are not loaded. */
export async function weighDeliveries(ids: string[]): Promise<Map<string, number>> {
  const sums = await inBatches(ids, { rows: BATCH_ROWS }, (batch) =>
    selectRaw<{ id: string; weight: string }>(sql`select id, sum(${BYTES_OF_ROW.deliveries}) as weight
      from ${deliveries} where id in ${batch} group by id
      union all select ${hintsFor({ attempts: 'by_delivery' })} delivery_id, sum(${BYTES_OF_ROW.attempts})
      from ${attempts} where delivery_id in ${batch} group by delivery_id`),
  );
  const weights = new Map<string, number>();
  for (const { id, weight } of sums.flat()) weights.set(id, (weights.get(id) ?? 0) + Number(weight));
  return weights;
}

const DELETE_LIMITS = { rows: BATCH_ROWS, bytes: DELETED_BYTES, sizeOf: (row: Weighed) => row.bytes };

/** Leaves one that a replay has just started over or built upon. */
export async function deleteDeliveries(rows: Weighed[], keep: Keep): Promise<void> {
  await inBatches(rows, DELETE_LIMITS, async (batch) => {
    await deleteAttempts(batch, keep);
    await db.delete(deliveries).where(and(hasIdOf(deliveries.id, batch), sql`not (${isKept(keep)})`));
  });
}

/** A delivery that was replayed very often can have more attempts than one statement may delete. */
async function deleteAttempts(of: Weighed[], { changedAfter }: Keep): Promise<void> {
  const write = () =>
    db.delete(attempts).where(and(hasIdOf(attempts.deliveryId, of), lte(attempts.startedAt, changedAfter)));
  if (of.every(({ bytes }) => bytes <= DELETED_BYTES)) await write();
  else while (await rewriteSome(LARGEST_ATTEMPTS, (limit) => write().limit(limit)));
}

/** Leaves those that still have a delivery. */
export async function deleteMessages(rows: Weighed[]): Promise<number> {
  const counts = await inBatches(rows, DELETE_LIMITS, (batch) => {
    const withDelivery = db
      .select({ id: planned(deliveries.messageId, { deliveries: 'by_message' }) })
      .from(deliveries)
      .where(hasIdOf(deliveries.messageId, batch));
    const isIdle = unindexed(inArray(messages.state, ['routed', 'unprocessable']));
    return rowsChanged(
      db.delete(messages).where(and(hasIdOf(messages.id, batch), isIdle, notInArray(messages.id, withDelivery))),
    );
  });
  return counts.reduce((sum, count) => sum + count, 0);
}
