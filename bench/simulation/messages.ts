import type { Site } from '../site';
import { MESSAGE_TYPE, type Model } from './model';

/** Inside the API's limits on one bulk request. */
const REQUEST = { messages: 1000, bytes: 3_600_000 };

/** Posts messages in as few bulk requests as hold them, all at once. Gives the errors of those that were refused. */
export async function postMessages(
  { api, now }: Site,
  model: Model,
  { count, bytes }: { count: number; bytes: number },
): Promise<string[]> {
  const text = 'x'.repeat(bytes);
  const refusals: string[] = [];
  const post = async (length: number): Promise<void> => {
    const serials = Array.from({ length }, (_, index) => model.events.size + 1 + index);
    for (const serial of serials) model.events.set(serial, { kind: 'message' });
    const messages = serials.map((serial) => ({
      eventType: MESSAGE_TYPE,
      payload: { type: MESSAGE_TYPE, data: { serial, text } },
    }));
    await api('POST', '/app/jira/msg/bulk', { messages });
    for (const serial of serials) Object.assign(model.events.get(serial) ?? {}, { acknowledgedAt: now() });
  };
  const each = Math.min(REQUEST.messages, Math.floor(REQUEST.bytes / bytes));
  await Promise.all(
    Array.from({ length: Math.ceil(count / each) }, (_, index) =>
      post(Math.min(each, count - index * each)).catch((error: Error) => refusals.push(error.message)),
    ),
  );
  return refusals;
}
