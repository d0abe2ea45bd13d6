import { and, asc, eq, getTableColumns, inArray } from 'drizzle-orm';
import type { MessageHead, MessageState } from '../../../model/message';
import { inBatches, rewrittenBytes, withShrinkingLimit } from '../../../store/driver/bounded';
import { db, hasIdOf } from '../../../store/driver/db';
import { insertNew } from '../../../store/driver/insert-new';
import { unindexed } from '../../../store/driver/plan';
import { type DeliveryRow, deliveries, messages } from '../../../store/schema/pipeline';

const {
  payload: _payload,
  problem: _problem,
  tags: _tags,
  savedBytes: _saved,
  ...headColumns
} = getTableColumns(messages);

export function selectInbox(state: 'new' | 'deferred', most: number): Promise<MessageHead[]> {
  return withShrinkingLimit(most, (limit) =>
    db
      .select(headColumns)
      .from(messages)
      .where(eq(messages.state, state))
      .orderBy(asc(messages.receivedAt))
      .limit(limit),
  );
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
  await inBatches(rows, { rows: 750 }, (batch) => insertNew(deliveries, batch));
}

export async function moveMessages(heads: MessageHead[], from: MessageState[], to: MessageState): Promise<void> {
  await inBatches(heads, { rows: 1000, sizeOf: ({ bytes }) => rewrittenBytes(bytes) }, (batch) =>
    db
      .update(messages)
      .set({ state: to })
      .where(and(hasIdOf(messages.id, batch), unindexed(inArray(messages.state, from))))
      // Index entries that come in the order of their keys leave the pages full.
      .orderBy(asc(messages.receivedAt), asc(messages.id)),
  );
}

export async function retryDeferred(): Promise<void> {
  await moveMessages(await selectInbox('deferred', 3000), ['deferred'], 'new');
}
