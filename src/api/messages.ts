import { Hono } from 'hono';
import { z } from 'zod';
import { channelsInput, uidInput } from '../endpoints/endpoint-input';
import { publish } from '../events/publish';
import { MAX_BODY_BYTES, type NewMessage } from '../model/message';
import { randomId } from '../platform/ids';
import { Refusal } from '../platform/refusal';
import { wireBytes } from '../platform/text';
import { isoTime } from '../platform/time';
import { resendMessage } from '../replay/resend';
import { selectPayloads } from '../store/inbox';
import { selectMessage, selectMessagePage } from '../store/log';
import { appIdOf, bodyOf, endpointOf, messageIdOfEvent, messageOf, pageQuery, queryOf, timeInput } from './request';
import { listOut, messageOut } from './wire';

const messageInput = z.object({
  eventType: uidInput,
  payload: z.record(z.string(), z.unknown()),
  eventId: uidInput.nullish(),
  channels: channelsInput.nullish(),
  transformationsParams: z.null({ error: 'Raw payloads are not supported.' }).optional(),
});

const listQuery = pageQuery.extend({
  before: timeInput.optional(),
  after: timeInput.optional(),
  event_types: z.string().optional(),
  with_content: z.stringbool().default(true),
});

export const messageRoutes = new Hono()
  .basePath('/msg')
  .post('/', async (c) => {
    const appId = appIdOf(c);
    const { eventType, payload, eventId, channels } = await bodyOf(c, messageInput);
    const id = eventId ? messageIdOfEvent(appId, eventId) : randomId('msg');
    const text = JSON.stringify(payload);
    if (Buffer.byteLength(text) > MAX_BODY_BYTES)
      throw new Refusal('too_large', `A payload may have at most ${MAX_BODY_BYTES} bytes.`);
    if (eventId && (await selectMessage(appId, [id])))
      throw new Refusal('conflict', 'A message with this eventId exists.');
    const now = Date.now();
    const message: NewMessage = {
      id,
      appId,
      source: 'api',
      type: eventType,
      eventId,
      channels,
      occurredAt: now,
      tiebreak: 0,
      receivedAt: now,
      bytes: wireBytes(text),
      payload: text,
    };
    await publish([message]);
    return c.json({ id, eventId, eventType, payload, channels, timestamp: isoTime(now) }, 202);
  })
  .get('/', async (c) => {
    const query = queryOf(c, listQuery);
    const page = await selectMessagePage(appIdOf(c), { ...query, types: query.event_types?.split(',') }, query);
    const payloads = await selectPayloads(query.with_content ? page.rows : []);
    return c.json(listOut(page, (message) => messageOut(message, payloads.get(message.id))));
  })
  .get('/:message', async (c) => {
    const message = await messageOf(c);
    return c.json(messageOut(message, message.payload));
  })
  .post('/:message/endpoint/:endpoint/resend', async (c) => {
    await resendMessage(await messageOf(c), await endpointOf(c));
    // Svix's clients throw on a 202 with no body.
    return c.json({}, 202);
  });
