import { and, eq, inArray, isNull, or, sql } from 'drizzle-orm';
import { alias } from 'drizzle-orm/mysql-core';
import { OPEN_STATES } from '../../model/delivery';
import { chunk } from '../../platform/collections';
import { wireBytes } from '../../platform/text';
import { inBatches, TOUCHED_BYTES } from '../driver/bounded';
import { db } from '../driver/db';
import { planned, unindexed } from '../driver/plan';
import { bodyBytes, costOfRewriting, rewriteRows, type Sized } from '../driver/rewrite';
import { attempts, deliveries, messages } from '../schema/pipeline';

/** What Svix puts in a payload's place. */
const NO_PAYLOAD = '{"expired":true}';
export const EXPUNGED = 'The payload was expunged.';

/** The deliveries that one call takes, in a few dozen statements. */
const AT_ONCE = { rows: 5000, bytes: 12 * TOUCHED_BYTES };
const MESSAGES_A_READ = 1000;

const UNPREPARED = { body: null, extras: null, prepared: false };

const carrier = alias(deliveries, 'carrier');
// A batch goes on for the sake of its other events.
const isCancelable = and(isNull(deliveries.batchId), inArray(deliveries.state, [...OPEN_STATES, 'failed']));

/** Erases posted messages' payloads and the bodies made from them. True while bodies are left: then call it again. */
export async function expungePayloads(ids: string[]): Promise<boolean> {
  const unerased = await db
    .select({ id: messages.id, textBytes: messages.bytes })
    .from(messages)
    .where(and(inArray(messages.id, ids), sql`not (${messages.problem} <=> ${EXPUNGED})`));
  await rewriteRows(unerased, (batch) =>
    db
      .update(messages)
      .set({
        payload: NO_PAYLOAD,
        bytes: wireBytes(NO_PAYLOAD),
        savedBytes: 0,
        contentType: null,
        state: 'routed',
        problem: EXPUNGED,
      })
      .where(inArray(messages.id, batch)),
  );
  const found = (await inBatches(ids, { rows: MESSAGES_A_READ }, selectUnerased)).flat();
  const [taken = []] = chunk(found, { ...AT_ONCE, sizeOf: costOfRewriting });
  // The lease goes first, or its worker could store a body again.
  await rewriteRows(
    taken.filter(({ isOwn }) => isOwn),
    (batch) =>
      db
        .update(deliveries)
        .set({
          ...UNPREPARED,
          state: 'canceled',
          reason: EXPUNGED,
          dueAt: null,
          leaseToken: null,
          updatedAt: Date.now(),
        })
        .where(and(inArray(deliveries.id, batch), unindexed(isCancelable))),
  );
  await rewriteRows(taken, (batch) =>
    db
      .update(deliveries)
      .set(UNPREPARED)
      .where(and(inArray(deliveries.id, batch), eq(deliveries.prepared, true))),
  );
  return taken.length < found.length || found.length >= AT_ONCE.rows;
}

/** The messages' own deliveries that hold a body or may yet be sent, and the carriers of others that hold a body. */
async function selectUnerased(ids: string[]): Promise<(Sized & { isOwn: boolean })[]> {
  const ofThese = inArray(deliveries.messageId, ids);
  const own = await db
    .select({ id: planned(deliveries.id, { deliveries: 'by_message' }), textBytes: bodyBytes() })
    .from(deliveries)
    .where(and(ofThese, or(eq(deliveries.prepared, true), isCancelable)))
    .limit(AT_ONCE.rows);
  const carriers = await db
    .select({
      id: planned(carrier.id, { deliveries: 'by_message', carrier: 'primary' }),
      textBytes: bodyBytes(carrier),
    })
    .from(deliveries)
    .leftJoin(carrier, eq(carrier.id, deliveries.carrierId))
    .where(and(ofThese, unindexed(eq(carrier.prepared, true))))
    .groupBy(carrier.id, carrier.prepared, carrier.bytes)
    .limit(AT_ONCE.rows);
  return [...own.map((row) => ({ ...row, isOwn: true })), ...carriers.map((row) => ({ ...row, isOwn: false }))];
}

export async function expungeResponse(attemptId: string): Promise<void> {
  await db.update(attempts).set({ response: 'EXPUNGED' }).where(eq(attempts.id, attemptId));
}
