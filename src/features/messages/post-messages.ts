import { messageIdOfEvent } from '../../api/message-access';
import { publish } from '../../events/publish';
import { MAX_BODY_BYTES, type NewMessage } from '../../model/message';
import { derivedId, newToken, sha256 } from '../../platform/ids';
import { compactJson, memberText } from '../../platform/json-text';
import { type FieldProblem, invalidFields, Refusal } from '../../platform/refusal';
import { wireBytes } from '../../platform/text';
import { checkPosted } from './check-posted';
import type { MessageInput } from './input';
import { planExpiry } from './jobs';
import { selectStamps } from './sql/stamps';

export const MOST_POSTED_AT_ONCE = 1000;

export interface Posted {
  input: MessageInput;
  /** The message's JSON as it was sent, from which the payload is copied. */
  text: string;
  /** Where it stands in the request, for naming a problem. */
  path: FieldProblem['path'];
}

export interface Receipt {
  /** As it was posted, with the time at which its id was first stored. */
  message: NewMessage;
  /** Another request, or an earlier message of this one, had its `eventId`. */
  isDuplicate: boolean;
}

/**
 * Stores every message, or none if one is invalid. Requests with the same `idempotencyKey` give their messages the
 * same ids, so a repeat stores only what is missing, wherever the first was cut off.
 */
export async function postMessages(appId: string, posted: Posted[], idempotencyKey?: string): Promise<Receipt[]> {
  const requestId = idempotencyKey ?? newToken();
  const now = Date.now();
  const messages = posted.map((one, index) => toMessage(appId, one, { requestId, index, now }));
  const inputs = posted.map(({ input }) => input);
  const problems = (await checkPosted(appId, inputs)).flatMap((problem, index) =>
    problem ? { ...problem, path: [...(posted[index]?.path ?? []), ...problem.path] } : [],
  );
  if (problems.length > 0) throw invalidFields(...problems);
  await publish(messages);
  const stamps = await selectStamps(messages.filter(({ eventId }) => idempotencyKey || eventId));
  const receipts = messages.map((message) => {
    const { tiebreak, receivedAt } = stamps.get(message.id) ?? message;
    return { message: { ...message, receivedAt }, isDuplicate: tiebreak !== message.tiebreak };
  });
  await planExpiry(
    receipts.flatMap(({ message, isDuplicate }, index) =>
      isDuplicate ? [] : { ...message, retention: inputs[index] },
    ),
  );
  return receipts;
}

interface Place {
  requestId: string;
  index: number;
  now: number;
}

function toMessage(appId: string, posted: Posted, { requestId, index, now }: Place): NewMessage {
  const { eventType, eventId, channels, tags, deliverAt } = posted.input;
  return {
    id: eventId ? messageIdOfEvent(appId, eventId) : derivedId('msg', 'request', appId, requestId, index),
    appId,
    source: 'api',
    type: eventType,
    eventId,
    channels,
    tags,
    deliverAt,
    occurredAt: now,
    // Keeps the request's order, and shows afterwards which of two racing requests stored the row.
    tiebreak: Number.parseInt(sha256(requestId).slice(0, 10), 16) * MOST_POSTED_AT_ONCE + index,
    receivedAt: now,
    ...bodyOf(posted),
  };
}

function bodyOf({ input, text, path }: Posted): Pick<NewMessage, 'payload' | 'contentType' | 'bytes'> {
  const { rawPayload, headers } = input.transformationsParams ?? {};
  const payload = rawPayload ?? compactJson(memberText(text, 'payload') ?? '');
  const bytes = wireBytes(payload);
  // Control characters in a raw payload take six bytes each on the way to SQL.
  if (Buffer.byteLength(payload) > MAX_BODY_BYTES || bytes > 2 * MAX_BODY_BYTES)
    throw new Refusal('too_large', `${[...path, 'payload'].join('.')} may have at most ${MAX_BODY_BYTES} bytes.`);
  const [contentType = rawPayload ? 'application/json' : null] = Object.values(headers ?? {});
  return { payload, bytes, contentType };
}
