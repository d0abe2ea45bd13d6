import { z } from 'zod';
import { fromItem } from '../../api/item-iterator';
import { idsNamedBy, messageFor, payloadsFor, withPayloads } from '../../api/message-access';
import { contentQuery, messageFilterQuery, pageQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import { listShape, messageShape } from '../../api/shapes';
import { listOut, messageOut } from '../../api/wire';
import { uidInput } from '../../endpoints/endpoint-input';
import { mismatchOf } from '../../endpoints/subscription';
import { keepOptInForReader } from '../../events/opt-in';
import { selectEndpointsOfApps } from '../../store/endpoints';
import { selectMessagePage, selectMessageSummaries } from '../../store/log/log';
import { EVENT_TYPE_ROUTES } from './event-type-routes';
import { INGEST_ROUTES } from './ingest-routes';
import { messageInput } from './input';
import { expungeMessages } from './jobs';
import { sendExample } from './send-example';

export const MESSAGE_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/app/:app/msg',
    summary: 'List messages',
    reach: 'app',
    query: pageQuery.extend({ ...messageFilterQuery.shape, ...contentQuery.shape }),
    response: listShape(messageShape),
    async run({ appId, query: given, key }) {
      const query = await fromItem(given, async (id) => {
        const [message] = await selectMessageSummaries(appId, [id]);
        return message && [message.receivedAt, message.id];
      });
      await keepOptInForReader(appId, query.event_types);
      const found = await selectMessagePage(appId, { ...query, types: query.event_types }, query);
      const { page, payloads } = await withPayloads(key, found, query, (row) => [row.receivedAt, row.id]);
      return listOut(page, (message) => messageOut(message, payloads.get(message.id)));
    },
  }),
  route({
    method: 'GET',
    path: '/app/:app/msg/:message',
    summary: 'Get a message by its id or eventId',
    reach: 'app',
    endpointKeys: true,
    query: contentQuery,
    response: messageShape,
    async run({ appId, params, query, key }) {
      const message = await messageFor(key, appId, params.message);
      return messageOut(message, (await payloadsFor(key, [message], query.with_content)).get(message.id));
    },
  }),
  route({
    method: 'POST',
    path: '/app/:app/msg/precheck/active',
    summary: 'Ask whether any endpoint listens for such a message',
    reach: 'app',
    scope: 'either',
    body: messageInput.pick({ eventType: true, channels: true }).meta({ id: 'PrecheckIn' }),
    response: z.object({ active: z.boolean() }).meta({ id: 'PrecheckOut' }),
    async run({ appId, body: { eventType, channels } }) {
      const unstored = { id: '', occurredAt: 0, tiebreak: 0, receivedAt: 0, bytes: 0 };
      const message = { ...unstored, appId, source: 'api', type: eventType, channels } as const;
      const endpoints = await selectEndpointsOfApps([appId]);
      return { active: endpoints.some((endpoint) => endpoint.status !== 'disabled' && !mismatchOf(endpoint, message)) };
    },
  }),
  route({
    method: 'DELETE',
    path: '/app/:app/msg/:message/content',
    summary: "Expunge a posted message's payload",
    reach: 'app',
    run: async ({ appId, params, key }) => expungeMessages([await messageFor(key, appId, params.message)]),
  }),
  route({
    method: 'POST',
    path: '/app/:app/msg/bulk-expunge',
    summary: "Expunge several posted messages' payloads",
    reach: 'app',
    body: z.object({ ids: z.array(z.string().max(256)).max(100).default([]) }).meta({ id: 'BulkExpungeIn' }),
    response: z
      .object({ results: z.record(z.string(), z.enum(['expunged', 'not-found'])) })
      .meta({ id: 'BulkExpungeOut' }),
    async run({ appId, body: { ids } }) {
      const found = await selectMessageSummaries(
        appId,
        ids.flatMap((name) => idsNamedBy(appId, name)),
      );
      await expungeMessages(found);
      const wasFound = (name: string): boolean => found.some(({ id, eventId }) => id === name || eventId === name);
      return { results: Object.fromEntries(ids.map((name) => [name, wasFound(name) ? 'expunged' : 'not-found'])) };
    },
  }),
  route({
    method: 'POST',
    path: '/app/:app/endpoint/:endpoint/send-example',
    summary: "Send an event type's example",
    reach: 'endpoint',
    endpointKeys: false,
    body: z.object({ eventType: uidInput, exampleIndex: z.int().min(0).optional() }),
    response: messageShape,
    status: 202,
    async run({ endpoint, body }) {
      const message = await sendExample(endpoint, body.eventType, body.exampleIndex);
      return messageOut(message, message.payload);
    },
  }),
  ...INGEST_ROUTES,
  ...EVENT_TYPE_ROUTES,
];
