import { type SQL, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import type { MessageSource } from '../model/message';
import { inBatches } from './driver/bounded';
import { db, hasIdOf } from './driver/db';
import { READ_BYTES } from './driver/statement';
import { messages } from './schema/pipeline';

const INLINE_BYTES = { stored: 2500, unpacked: 20_000 };

/** A small payload comes with the row that needs it, by a join that leaves the large ones in storage. */
export const smallMessage = alias(messages, 'small');
export const hasSmallPayload: SQL = sql`${smallMessage.bytes} <= ${INLINE_BYTES.unpacked}
  and ${smallMessage.bytes} - ${smallMessage.savedBytes} <= ${INLINE_BYTES.stored}`;

interface Content {
  payload: string;
  contentType: string | null;
  problem: string | null;
  source: MessageSource;
}

/** By message id, in as many statements as their sizes need. */
export async function selectContents(wanted: { id: string; bytes: number }[]): Promise<Map<string, Content>> {
  const { id, payload, contentType, source, problem } = messages;
  const distinct = new Map(wanted.map((message) => [message.id, message])).values();
  const batches = await inBatches(distinct, { rows: 2000, bytes: READ_BYTES, sizeOf: ({ bytes }) => bytes }, (batch) =>
    db.select({ id, payload, contentType, source, problem }).from(messages).where(hasIdOf(id, batch)),
  );
  return new Map(batches.flat().map((row) => [row.id, row]));
}

export async function selectPayloads(wanted: { id: string; bytes: number }[]): Promise<Map<string, string>> {
  return new Map([...(await selectContents(wanted))].map(([id, { payload }]) => [id, payload]));
}
