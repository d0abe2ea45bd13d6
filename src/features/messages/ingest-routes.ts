import { z } from 'zod';
import { createAppOnDemand } from '../../api/create-app';
import { idempotencyKeyOf } from '../../api/idempotency';
import type { ApiKey } from '../../api/keys';
import { contentQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import { messageShape, warningsShape } from '../../api/shapes';
import { messageOut, nameWarningsOut } from '../../api/wire';
import { newApplicationInput } from '../../endpoints/application-input';
import { itemTexts, memberText } from '../../platform/json-text';
import { Refusal } from '../../platform/refusal';
import { messageInput } from './input';
import { MOST_POSTED_AT_ONCE, postMessages, type Receipt } from './post-messages';

/** Forge takes 5 MB with the body escaped. */
const MAX_BULK_BYTES = 4_000_000;

const singleInput = messageInput.extend({
  application: newApplicationInput.nullish().describe('Created first, if no application has the uid in the path.'),
});

const bulkInput = z.object({
  // Counted first, so that a huge list is refused without reading it.
  messages: z.preprocess((list, context) => {
    if (Array.isArray(list) && list.length > MOST_POSTED_AT_ONCE)
      context.addIssue({ code: 'custom', message: `A request may have at most ${MOST_POSTED_AT_ONCE} messages.` });
    return list;
  }, z.array(messageInput).min(1).max(MOST_POSTED_AT_ONCE)),
});

/** Two API keys do not share their Idempotency-Keys, and neither do the two routes. */
function requestIdOf(kind: 'one' | 'bulk', key: ApiKey, headers: Headers): string | undefined {
  const given = idempotencyKeyOf(headers);
  return given && `${kind} ${key.id} ${given}`;
}

export const INGEST_ROUTES: Route[] = [
  route({
    method: 'POST',
    path: '/app/:app/msg',
    summary: 'Post a message',
    reach: 'app',
    ingests: true,
    query: contentQuery,
    body: singleInput,
    response: messageShape,
    status: 202,
    createApp: createAppOnDemand,
    async run({ appId, query, body, text, key, headers }) {
      const receipts = await postMessages(appId, [{ input: body, text, path: [] }], requestIdOf('one', key, headers));
      const [{ message, isDuplicate }] = receipts as [Receipt];
      if (isDuplicate) throw new Refusal('conflict', 'A message with this eventId exists.');
      return {
        ...messageOut(message, query.with_content ? message.payload : undefined),
        ...nameWarningsOut(body.eventId),
      };
    },
  }),
  route({
    method: 'POST',
    path: '/app/:app/msg/bulk',
    summary: `Post up to ${MOST_POSTED_AT_ONCE} messages`,
    reach: 'app',
    ingests: true,
    mostBytes: MAX_BULK_BYTES,
    body: bulkInput.meta({ id: 'BulkMessagesIn' }),
    response: z
      .object({
        data: z.array(
          z.object({
            id: z.string(),
            eventId: z.string().nullable(),
            duplicate: z.boolean().describe('Its eventId was taken, so it was not stored again.'),
            warnings: warningsShape.optional(),
          }),
        ),
      })
      .meta({ id: 'BulkMessagesOut' }),
    status: 202,
    async run({ appId, body, text, key, headers }) {
      const texts = itemTexts(memberText(text, 'messages') ?? '');
      const posted = body.messages.map((input, index) => ({
        input,
        text: texts[index] ?? '',
        path: ['messages', index],
      }));
      const receipts = await postMessages(appId, posted, requestIdOf('bulk', key, headers));
      return {
        data: receipts.map(({ message: { id, eventId = null }, isDuplicate }) => ({
          id,
          eventId,
          duplicate: isDuplicate,
          ...nameWarningsOut(eventId),
        })),
      };
    },
  }),
];
