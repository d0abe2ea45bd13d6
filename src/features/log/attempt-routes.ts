import { z } from 'zod';
import { endpointFor } from '../../api/access';
import { fromItem } from '../../api/item-iterator';
import type { ApiKey } from '../../api/keys';
import { deliveriesFor, messageFor, payloadsFor } from '../../api/message-access';
import { contentQuery, messageFilterQuery, pageQuery, statusQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import { attemptShape, listShape } from '../../api/shapes';
import { attemptOut, listOut, meantBy, messageOut, STATUS_OF_OUTCOME } from '../../api/wire';
import { unique } from '../../platform/collections';
import { Refusal } from '../../platform/refusal';
import { fitPage, type Page } from '../../store/driver/paging';
import { expungeResponse } from '../../store/log/expunge';
import {
  type AttemptFilter,
  selectAttempt,
  selectAttemptPage,
  selectMessageSummaries,
  selectSentBody,
} from '../../store/log/log';
import type { AttemptRow } from '../../store/schema/pipeline';

const ATTEMPT = '/app/:app/msg/:message/attempt/:attempt';
/** Beside the attempts themselves. */
const PAYLOAD_BYTES_A_PAGE = 500_000;

const listQuery = pageQuery.extend({
  ...messageFilterQuery.shape,
  status: statusQuery,
  status_code_class: z.coerce.number().int().multipleOf(100).min(0).max(500).optional(),
});

async function listAttempts(given: z.output<typeof listQuery>, scope: AttemptFilter): Promise<Page<AttemptRow>> {
  const query = await fromItem(given, async (id) => {
    const attempt = await selectAttempt(id);
    if (!attempt) return undefined;
    const isListed = scope.deliveryIds?.includes(attempt.deliveryId) ?? attempt.endpointId === scope.endpointId;
    return isListed ? [attempt.startedAt, attempt.id] : undefined;
  });
  const outcomes = meantBy(query.status, STATUS_OF_OUTCOME);
  return selectAttemptPage(
    { ...query, ...scope, types: query.event_types, outcomes, statusClass: query.status_code_class },
    query,
  );
}

/** A coalesced message's attempts are those of the request that carried it. */
async function carriersOf(key: ApiKey, appId: string, name: string | undefined): Promise<string[]> {
  const deliveries = await deliveriesFor(key, (await messageFor(key, appId, name)).id);
  return deliveries.map((delivery) => delivery.carrierId ?? delivery.id);
}

async function attemptFor(key: ApiKey, appId: string, params: Record<string, string>): Promise<AttemptRow> {
  const carriers = await carriersOf(key, appId, params.message);
  const attempt = await selectAttempt(params.attempt ?? '');
  if (!attempt || !carriers.includes(attempt.deliveryId)) throw new Refusal('not_found', 'There is no such attempt.');
  return attempt;
}

export const ATTEMPT_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/app/:app/attempt/endpoint/:endpoint',
    summary: "List an endpoint's attempts",
    reach: 'endpoint',
    query: listQuery.extend({ ...contentQuery.shape, with_msg: z.stringbool().default(false) }),
    response: listShape(attemptShape),
    async run({ appId, endpoint, query, key }) {
      const found = await listAttempts(query, { endpointId: endpoint.id });
      if (!query.with_msg) return listOut(found, attemptOut);
      const messages = await selectMessageSummaries(appId, unique(found.rows.map(({ messageId }) => messageId)));
      const byId = new Map(messages.map((message) => [message.id, message]));
      const page = fitPage(found, query, {
        keyOf: (row) => [row.startedAt, row.id],
        sizeOf: (row) => (query.with_content ? (byId.get(row.messageId)?.bytes ?? 0) : 0),
        bytes: PAYLOAD_BYTES_A_PAGE,
      });
      const shown = page.rows.flatMap(({ messageId }) => byId.get(messageId) ?? []);
      const payloads = await payloadsFor(key, shown, query.with_content);
      return listOut(page, (attempt) => {
        const message = byId.get(attempt.messageId);
        return { ...attemptOut(attempt), msg: message && messageOut(message, payloads.get(message.id)) };
      });
    },
  }),
  route({
    method: 'GET',
    path: '/app/:app/attempt/msg/:message',
    summary: "List a message's attempts",
    reach: 'app',
    endpointKeys: true,
    query: listQuery.extend({ endpoint_id: z.string().optional() }),
    response: listShape(attemptShape),
    async run({ appId, params, query, key }) {
      const deliveryIds = await carriersOf(key, appId, params.message);
      const endpointId = query.endpoint_id && (await endpointFor(key, appId, query.endpoint_id)).id;
      return listOut(await listAttempts(query, { deliveryIds, endpointId }), attemptOut);
    },
  }),
  route({
    method: 'GET',
    path: ATTEMPT,
    summary: 'Get an attempt, with the body that was sent',
    reach: 'app',
    endpointKeys: true,
    response: attemptShape.extend({ requestBody: z.string().nullable() }),
    async run({ appId, params, key }) {
      const attempt = await attemptFor(key, appId, params);
      const requestBody = attempt.request && (await selectSentBody(attempt.deliveryId));
      return { ...attemptOut(attempt), requestBody: requestBody ?? null };
    },
  }),
  route({
    method: 'DELETE',
    path: `${ATTEMPT}/content`,
    summary: "Expunge an attempt's response",
    reach: 'app',
    run: async ({ appId, params, key }) => expungeResponse((await attemptFor(key, appId, params)).id),
  }),
];
