import { JIRA_APP_ID, type NewMessage } from '../model/message';
import { isDenied, LASTING_TRIES, setbackOf } from '../platform/faults';
import { derivedId } from '../platform/ids';
import type { JsonObject } from '../platform/json';
import { describeError } from '../platform/log';
import { clip, wireBytes } from '../platform/text';
import { callWithBackoff } from '../platform/throttling';
import { isoTime } from '../platform/time';
import { insertForRouting } from '../store/insert-messages';
import { TYPE_OF_FORGE_EVENT } from './forge-events';
import { messagesFromForgeEvent, placeOf } from './from-forge';

/**
 * Reads no setting and no endpoint. It throws when Forge is to bring the event again. An event that can never be
 * stored leaves a record with the cause instead, since Forge would in the end drop it without a word.
 */
export async function storeForgeEvent(event: JsonObject, triggeredAt: number, earlierTries: number): Promise<void> {
  const store = async (): Promise<void> => insertForRouting(await messagesFromForgeEvent(event, triggeredAt));
  const isForGood = (error: unknown): boolean => setbackOf(error, earlierTries).retryAt === null && !isDenied(error);
  try {
    // The earlier tries may have met only an outage, and a record cannot be replayed, so the fault must show again.
    await callWithBackoff(store, isForGood, { mostTries: LASTING_TRIES });
  } catch (error) {
    if (!isForGood(error)) throw error;
    await insertForRouting([recordOf(event, triggeredAt, `The event could not be stored: ${describeError(error)}`)]);
  }
}

function recordOf(event: JsonObject, triggeredAt: number, problem: string): NewMessage {
  const type = TYPE_OF_FORGE_EVENT.get(String(event.eventType)) ?? clip(String(event.eventType), 256);
  const place = placeOf(event);
  const payload = JSON.stringify({ type, timestamp: isoTime(triggeredAt), data: {} });
  return {
    ...{ id: derivedId('msg', type, place, triggeredAt), appId: JIRA_APP_ID, source: 'jira', type, ...place },
    ...{ occurredAt: triggeredAt, tiebreak: 0, receivedAt: Date.now(), bytes: wireBytes(payload), payload, problem },
  };
}
