// A message leaves the log together with its deliveries and attempts, those first, so a crash strands none of them.
import { and, between, count, eq, gt, inArray, max, notInArray, or, type SQL, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import { OPEN_STATES } from '../model/delivery';
import type { MessageState } from '../model/message';
import { db, rowsChanged } from './db';
import { attempts, deliveries, messages } from './schema/pipeline';
import { BYTES_OF_ROW } from './storage-use';
import { unindexed } from './unindexed';

const SLICE_ROWS = 2000;

export interface LogRange {
  state: Exclude<MessageState, 'new'>;
  /** When the messages were received; both ends count. */
  since: number;
  until: number;
  /** A message stays if one of its deliveries failed after this time. */
  keepFailuresAfter: number;
}

export interface Weighed {
  id: string;
  bytes: number;
}

const sharer = alias(deliveries, 'sharer');

/** Some delivery of the message, or the one that carries it, or a replay of either, is open or has failed lately. */
export function isNeeded(messageId: SQL, keepFailuresAfter = Number.MAX_SAFE_INTEGER): SQL {
  const isLive = or(
    inArray(sharer.state, OPEN_STATES),
    and(eq(sharer.state, 'failed'), gt(sharer.updatedAt, keepFailuresAfter)),
  );
  // The limit keeps it a lookup for each message; EXISTS may be planned as a join of whole tables.
  return sql`((select 1 from ${deliveries} own
    straight_join ${deliveries} carrier on carrier.id = coalesce(own.carrier_id, own.id)
    straight_join ${deliveries} sharer on sharer.message_id = carrier.message_id
    where own.message_id = ${messageId} and ${unindexed(sql`sharer.endpoint_id = carrier.endpoint_id and ${isLive}`)}
    limit 1) is not null)`;
}

const isIn = ({ state, since, until }: LogRange): SQL | undefined =>
  and(eq(messages.state, state), between(messages.receivedAt, since, until));

/** The time at which the range's first slice ends; nothing when the range is empty. */
export async function selectFirstSlice(range: LogRange): Promise<number | undefined> {
  const { receivedAt } = messages;
  const slice = db
    .select({ receivedAt })
    .from(messages)
    .where(isIn(range))
    .orderBy(receivedAt)
    .limit(SLICE_ROWS)
    .as('slice');
  const [row] = await db.select({ rows: count(), last: max(slice.receivedAt) }).from(slice);
  if (!row?.rows) return undefined;
  return row.rows < SLICE_ROWS ? range.until : Number(row.last);
}

export function selectRemovable(range: LogRange, limit: number): Promise<Weighed[]> {
  return db
    .select({ id: messages.id, bytes: sql`${BYTES_OF_ROW.messages}`.mapWith(Number).as('weight') })
    .from(messages)
    .where(and(isIn(range), sql`not ${isNeeded(sql`messages.id`, range.keepFailuresAfter)}`))
    .orderBy(messages.receivedAt)
    .limit(limit);
}

/** In the order of the messages given, each with the bytes of its attempts. */
export function selectWeighedDeliveries(
  messageIds: string[],
  limit: number,
): Promise<(Weighed & { messageId: string })[]> {
  const logged = sql`(select coalesce(sum(${BYTES_OF_ROW.attempts}), 0) from ${attempts} where delivery_id = deliveries.id)`;
  return db
    .select({
      id: deliveries.id,
      messageId: deliveries.messageId,
      bytes: sql`${BYTES_OF_ROW.deliveries} + ${logged}`.mapWith(Number).as('weight'),
    })
    .from(deliveries)
    .where(inArray(deliveries.messageId, messageIds))
    .orderBy(
      sql`field(${deliveries.messageId}, ${sql.join(
        messageIds.map((id) => sql`${id}`),
        sql`, `,
      )})`,
    )
    .limit(limit);
}

/** They are tested again as they are deleted, in case a replay has just started one over. */
export async function deleteDeliveries(ids: string[], keepFailuresAfter: number): Promise<void> {
  await db.delete(attempts).where(inArray(attempts.deliveryId, ids));
  await db.execute(sql`delete ${deliveries} from (
      select id from ${deliveries} old where id in ${ids} and not ${isNeeded(sql`old.message_id`, keepFailuresAfter)}
      limit ${ids.length}
    ) unneeded straight_join ${deliveries} on ${deliveries.id} = unneeded.id
    where ${notInArray(deliveries.state, [...OPEN_STATES])}`);
}

/** Leaves those that still have a delivery. */
export function deleteMessages(ids: string[]): Promise<number> {
  const hasDelivery = sql`exists (select 1 from ${deliveries} where message_id = ${messages.id})`;
  return rowsChanged(db.delete(messages).where(and(inArray(messages.id, ids), sql`not ${hasDelivery}`)));
}
