import { and, eq, inArray, isNotNull, isNull } from 'drizzle-orm';
import { WAITING_STATES } from '../model/delivery';
import { unique } from '../platform/collections';
import { wireBytes } from '../platform/text';
import { db } from './db';
import { attempts, deliveries, messages } from './schema/pipeline';

/** What Svix puts in a payload's place. */
const NO_PAYLOAD = '{"expired":true}';
export const EXPUNGED = 'The payload was expunged.';

/** Erases posted messages' payloads and the bodies made from them. Safe to repeat. */
export async function expungePayloads(ids: string[]): Promise<void> {
  const ofThese = inArray(deliveries.messageId, ids);
  await db
    .update(messages)
    .set({ payload: NO_PAYLOAD, bytes: wireBytes(NO_PAYLOAD), contentType: null, state: 'routed', problem: EXPUNGED })
    .where(inArray(messages.id, ids));
  // A batch goes on for the sake of its other events.
  await db
    .update(deliveries)
    .set({ state: 'canceled', reason: EXPUNGED, dueAt: null, leaseToken: null, updatedAt: Date.now() })
    .where(
      and(
        ofThese,
        isNull(deliveries.batchId),
        inArray(deliveries.state, [...WAITING_STATES, 'checking', 'sending', 'failed']),
      ),
    );
  const carriers = await db
    .selectDistinct({ id: deliveries.carrierId })
    .from(deliveries)
    .where(and(ofThese, isNotNull(deliveries.carrierId)));
  const unprepared = { body: null, extras: null, prepared: false };
  await db.update(deliveries).set(unprepared).where(ofThese);
  if (carriers.length > 0)
    await db
      .update(deliveries)
      .set(unprepared)
      .where(inArray(deliveries.id, unique(carriers.flatMap(({ id }) => id ?? []))));
}

export async function expungeResponse(attemptId: string): Promise<void> {
  await db.update(attempts).set({ response: 'EXPUNGED' }).where(eq(attempts.id, attemptId));
}
