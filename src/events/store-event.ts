import { JIRA_APP_ID, type NewMessage } from '../model/message';
import { isDenied, setbackOf } from '../platform/faults';
import { derivedId } from '../platform/ids';
import type { JsonObject } from '../platform/json';
import { clip, wireBytes } from '../platform/text';
import { isoTime } from '../platform/time';
import { insertForRouting } from '../store/insert-messages';
import { TYPE_OF_FORGE_EVENT } from './forge-events';
import { messagesFromForgeEvent, placeOf } from './from-forge';

/**
 * Reads no setting and no endpoint. It throws when Forge is to bring the event again. An event that can never be
 * stored leaves a record with the cause instead, since Forge would in the end drop it without a word.
 */
export async function storeForgeEvent(event: JsonObject, triggeredAt: number, earlierTries: number): Promise<void> {
  try {
    await insertForRouting(await messagesFromForgeEvent(event, triggeredAt));
  } catch (error) {
    const { cause, retryAt } = setbackOf(error, earlierTries);
    if (retryAt !== null || isDenied(error)) throw error;
    await insertForRouting([recordOf(event, triggeredAt, `The event could not be stored: ${cause}`)]);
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
