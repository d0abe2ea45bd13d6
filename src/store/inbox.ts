import { and, asc, eq, getTableColumns, inArray } from 'drizzle-orm';
import type { MessageHead } from '../model/message';
import { chunk } from '../platform/collections';
import { db, hasIdOf } from './db';
import { insertNew } from './insert-new';
import { type DeliveryRow, deliveries, messages } from './schema/pipeline';
import { READ_BYTES } from './statement';

const { payload: _payload, problem: _problem, tags: _tags, ...headColumns } = getTableColumns(messages);

export function selectUnrouted(limit: number): Promise<MessageHead[]> {
  return db
    .select(headColumns)
    .from(messages)
    .where(eq(messages.state, 'new'))
    .orderBy(asc(messages.receivedAt))
    .limit(limit);
}

export type NewDelivery = Pick<
  DeliveryRow,
  | 'id'
  | 'messageId'
  | 'endpointId'
  | 'type'
  | 'subject'
  | 'occurredAt'
  | 'tiebreak'
  | 'bytes'
  | 'state'
  | 'readyAt'
  | 'dueAt'
  | 'createdAt'
  | 'updatedAt'
> &
  Partial<DeliveryRow>;

/** Safe to repeat, and to race: a delivery's id derives from its message and endpoint. */
export async function insertDeliveries(rows: NewDelivery[]): Promise<void> {
  for (const batch of chunk(rows, { rows: 750 })) await insertNew(deliveries, batch);
}

export async function markRouted(routed: MessageHead[]): Promise<void> {
  await db
    .update(messages)
    .set({ state: 'routed' })
    .where(and(hasIdOf(messages.id, routed), eq(messages.state, 'new')));
}

/** Payloads by message id, in as many statements as their sizes need. */
export async function selectPayloads(wanted: { id: string; bytes: number }[]): Promise<Map<string, string>> {
  const payloads = new Map<string, string>();
  const sizes = new Map(wanted.map(({ id, bytes }) => [id, bytes]));
  for (const batch of chunk(sizes, { rows: 2000, bytes: READ_BYTES, sizeOf: ([, bytes]) => bytes })) {
    const rows = await db
      .select({ id: messages.id, payload: messages.payload })
      .from(messages)
      .where(
        inArray(
          messages.id,
          batch.map(([id]) => id),
        ),
      );
    for (const { id, payload } of rows) payloads.set(id, payload);
  }
  return payloads;
}
