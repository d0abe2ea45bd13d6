// Which messages, and how much of them, a key is shown.

import { sendsAsIs } from '../delivery/prepare/shape';
import { deliveryIdOf } from '../delivery/route/new-delivery';
import { selectReplayable } from '../delivery/route/sql/requeue';
import { hasFilters } from '../delivery/stages';
import { getEndpoint } from '../endpoints/manage';
import { passesProjects } from '../endpoints/project-filter';
import { derivedId } from '../platform/ids';
import { Refusal } from '../platform/refusal';
import { fitPage, type Page, type PageRequest } from '../store/driver/paging';
import {
  type DeliverySummary,
  type MessageSummary,
  selectDeliveriesOfMessage,
  selectMessageSummaries,
} from '../store/log/log';
import { selectPayloads } from '../store/payloads';
import type { ApiKey } from './keys';

const noSuchMessage = (): Refusal => new Refusal('not_found', 'There is no such message.');

/** An `eventId` decides the id, so that the primary key keeps a second message with it out. */
export const messageIdOfEvent = (appId: string, eventId: string): string => derivedId('msg', 'api', appId, eventId);

/** A message is named by its id or by its `eventId`. */
export const idsNamedBy = (appId: string, name: string): string[] => [name, messageIdOfEvent(appId, name)];

export async function deliveriesFor(key: ApiKey, messageId: string): Promise<DeliverySummary[]> {
  const deliveries = await selectDeliveriesOfMessage(messageId);
  if (!key.endpointId) return deliveries;
  return deliveries.filter(({ endpointId, state }) => endpointId === key.endpointId && state !== 'filtered');
}

export async function messageFor(key: ApiKey, appId: string, name = ''): Promise<MessageSummary> {
  const [message] = await selectMessageSummaries(appId, idsNamedBy(appId, name));
  if (!message || (key.endpointId && (await deliveriesFor(key, message.id)).length === 0)) throw noSuchMessage();
  return message;
}

/** An endpoint's key must not see what its filters or transform hold back. Its attempts show what was sent. */
async function showable({ appId, endpointId }: ApiKey, messages: MessageSummary[]): Promise<MessageSummary[]> {
  if (!appId || !endpointId) return messages;
  const endpoint = await getEndpoint(appId, endpointId);
  if (!sendsAsIs(endpoint) || hasFilters(endpoint)) return [];
  // A message whose head does not name its project has a delivery before the project filter has judged it.
  const unsure = messages.filter((message) => !message.onlyEndpointId && !passesProjects(endpoint, message));
  if (unsure.length === 0) return messages;
  const deliveries = await selectReplayable(unsure.map((message) => deliveryIdOf(message, endpointId)));
  const sent = deliveries.filter(({ prepared, carrierId }) => prepared || carrierId).map(({ messageId }) => messageId);
  return messages.filter((message) => !unsure.includes(message) || sent.includes(message.id));
}

export async function payloadsFor(
  key: ApiKey,
  messages: MessageSummary[],
  wanted: boolean,
): Promise<Map<string, string>> {
  return selectPayloads(wanted ? await showable(key, messages) : []);
}

/** An answer may have 5 MB, and a raw payload can double as it is escaped. */
const PAYLOAD_BYTES_A_PAGE = 2_000_000;

/** The page, made shorter if its payloads are large, and those payloads. */
export async function withPayloads<Row extends MessageSummary>(
  key: ApiKey,
  found: Page<Row>,
  query: PageRequest & { with_content: boolean },
  keyOf: (row: Row) => [number, string],
): Promise<{ page: Page<Row>; payloads: Map<string, string> }> {
  const sizeOf = (row: Row): number => (query.with_content ? row.bytes : 0);
  const page = fitPage(found, query, { keyOf, sizeOf, bytes: PAYLOAD_BYTES_A_PAGE });
  return { page, payloads: await payloadsFor(key, page.rows, query.with_content) };
}
