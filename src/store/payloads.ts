import type { MessageSource } from '../model/message';
import { inBatches } from './driver/bounded';
import { db, hasIdOf } from './driver/db';
import { READ_BYTES } from './driver/statement';
import { messages } from './schema/pipeline';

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
