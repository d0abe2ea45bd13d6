import { z } from 'zod';
import { fromItem, keyByCreation } from '../../api/item-iterator';
import type { ApiKey } from '../../api/keys';
import { deliveriesFor, messageFor, withPayloads } from '../../api/message-access';
import { contentQuery, messageFilterQuery, pageQuery, statusQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import {
  deliveryStatusShape,
  endpointShape,
  listShape,
  messageShape,
  STATUS_TEXTS,
  type StatusText,
} from '../../api/shapes';
import {
  deliveryStatusOut,
  endpointOut,
  listOut,
  meantBy,
  messageOut,
  STATUS_OF_OUTCOME,
  STATUS_OF_STATE,
} from '../../api/wire';
import { resendMessage } from '../../delivery/route/resend';
import { Refusal } from '../../platform/refusal';
import { wireBytes } from '../../platform/text';
import { DAY } from '../../platform/time';
import { timeInput } from '../../platform/time-input';
import { fitPage, type Key } from '../../store/driver/paging';
import { selectEndpointsById } from '../../store/endpoints';
import {
  countByState,
  countOutcomes,
  keyOfStatus,
  selectStatusesAtEndpoint,
  selectStatusesOfMessage,
} from '../../store/log/delivery-statuses';
import { EXPUNGED } from '../../store/log/expunge';
import type { TimeRange } from '../../store/log/log';
import { ATTEMPT_ROUTES } from './attempt-routes';

const ENDPOINT = '/app/:app/endpoint/:endpoint';
/** Svix's. */
const USUAL_STATS_MS = 28 * DAY;
const PAGE_BYTES = 1_000_000;

const statsQuery = z.object({ since: timeInput.optional(), until: timeInput.optional() });
const statsShape = z.record(z.enum(STATUS_TEXTS), z.int());

/** `since` and `until` are both included. */
function rangeOf({ since, until }: z.output<typeof statsQuery>): TimeRange {
  return {
    after: (since ?? (until ?? Date.now()) - USUAL_STATS_MS) - 1,
    before: until === undefined ? undefined : until + 1,
  };
}

function statsOut(counts: [StatusText, number][]): Record<StatusText, number> {
  const totals = { success: 0, pending: 0, fail: 0, sending: 0, canceled: 0 };
  for (const [status, total] of counts) totals[status] += total;
  return totals;
}

async function keyOfDelivery(key: ApiKey, messageId: string, endpointId: string): Promise<Key | undefined> {
  return keyByCreation((await deliveriesFor(key, messageId)).find((delivery) => delivery.endpointId === endpointId));
}

export const LOG_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: `${ENDPOINT}/msg`,
    summary: "List an endpoint's messages, each with its status",
    reach: 'endpoint',
    query: pageQuery.extend({ ...messageFilterQuery.shape, ...contentQuery.shape, status: statusQuery }),
    response: listShape(messageShape.extend(deliveryStatusShape.shape)),
    async run({ endpoint, query: given, key }) {
      const query = await fromItem(given, (id) => keyOfDelivery(key, id, endpoint.id));
      const states = meantBy(query.status, STATUS_OF_STATE);
      // To Svix, a message is being sent for as long as it has retries left.
      const filter = { ...query, types: query.event_types, states, orRetrying: states?.includes('sending') };
      const found = await selectStatusesAtEndpoint(endpoint.id, filter, query);
      const { page, payloads } = await withPayloads(key, found, query, keyOfStatus);
      return listOut(page, (row) => ({ ...messageOut(row, payloads.get(row.id)), ...deliveryStatusOut(row) }));
    },
  }),
  route({
    method: 'GET',
    path: '/app/:app/msg/:message/endpoint',
    summary: "List a message's endpoints, each with its status",
    reach: 'app',
    endpointKeys: true,
    query: pageQuery,
    response: listShape(endpointShape.extend(deliveryStatusShape.shape)),
    async run({ appId, params, query: given, key }) {
      const message = await messageFor(key, appId, params.message);
      const query = await fromItem(given, (id) => keyOfDelivery(key, message.id, id));
      const found = await selectStatusesOfMessage(message.id, key.endpointId, query);
      const endpoints = await selectEndpointsById(found.rows.map(({ endpointId }) => endpointId));
      const byId = new Map(endpoints.map((endpoint) => [endpoint.id, endpointOut(endpoint)]));
      const sizeOf = (row: { endpointId: string }): number => wireBytes(byId.get(row.endpointId) ?? null);
      const fitted = fitPage(found, query, { keyOf: keyOfStatus, sizeOf, bytes: PAGE_BYTES });
      const page = { ...fitted, rows: fitted.rows.filter(({ endpointId }) => byId.has(endpointId)) };
      return listOut(page, (row) => ({ ...byId.get(row.endpointId), ...deliveryStatusOut(row) }));
    },
  }),
  route({
    method: 'GET',
    path: `${ENDPOINT}/stats`,
    summary: "Count an endpoint's messages by status",
    reach: 'endpoint',
    query: statsQuery,
    response: statsShape,
    async run({ endpoint, query }) {
      const counts = await countByState(endpoint.id, rangeOf(query));
      return statsOut(counts.map(({ effectiveState, total }) => [STATUS_OF_STATE[effectiveState], total]));
    },
  }),
  route({
    method: 'GET',
    path: `${ENDPOINT}/attempt-stats`,
    summary: "Count an endpoint's attempts by status",
    reach: 'endpoint',
    query: statsQuery,
    response: statsShape,
    async run({ endpoint, query }) {
      const counts = await countOutcomes(endpoint.id, rangeOf(query));
      return statsOut(counts.map(({ outcome, total }) => [STATUS_OF_OUTCOME[outcome], total]));
    },
  }),
  route({
    method: 'POST',
    path: '/app/:app/msg/:message/endpoint/:endpoint/resend',
    summary: 'Resend a message',
    reach: 'endpoint',
    response: z.object({}),
    status: 202,
    async run({ appId, endpoint, params, key }) {
      const message = await messageFor(key, appId, params.message);
      if (message.problem === EXPUNGED) throw new Refusal('conflict', EXPUNGED);
      await resendMessage(message, endpoint);
      // Svix's clients throw on a 202 with no body.
      return {};
    },
  }),
  ...ATTEMPT_ROUTES,
];
