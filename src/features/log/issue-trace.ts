// "Why was nothing sent?": what each endpoint did with an issue's events.

import { type DeliveryStatus, viewDelivery } from '../../admin/delivery-status';
import { endpointById, endpointName } from '../../admin/endpoint-lookup';
import { type Mismatch, mismatchOf } from '../../endpoints/subscription';
import type { Endpoint } from '../../model/endpoint';
import { JIRA_APP_ID } from '../../model/message';
import { selectEndpointPage } from '../../store/endpoints';
import type { MessageSummary } from '../../store/log';
import { type FoundDelivery, selectDeliveriesBetween, selectFoundById } from '../../store/search-deliveries';
import { selectIssueMessagePage } from './sql';

const SHOWN = { events: 10, endpoints: 50 };

export interface Verdict {
  status: DeliveryStatus | 'not subscribed' | 'not sent';
  explanation: string | null;
  deliveryId?: string;
}

export interface TracedEvent extends Pick<MessageSummary, 'id' | 'type' | 'occurredAt' | 'duplicates'> {
  verdicts: (Verdict & { endpointId: string; endpointName: string })[];
}

export interface IssueTrace {
  rows: TracedEvent[];
  iterator: string | null;
  done: boolean;
  /** Only the newest endpoints are shown; any other can be asked for by itself. */
  hasMoreEndpoints: boolean;
}

export async function traceIssue(issueKey: string, endpointId?: string, iterator?: string): Promise<IssueTrace> {
  const page = await selectIssueMessagePage(issueKey, { limit: SHOWN.events, iterator });
  const { rows: endpoints, done: hasAllEndpoints } = endpointId
    ? { rows: [await endpointById(endpointId)], done: true }
    : await selectEndpointPage(JIRA_APP_ID, { limit: SHOWN.endpoints });
  const deliveries = await selectDeliveriesBetween(
    page.rows.map(({ id }) => id),
    endpoints.map(({ id }) => id),
  );
  const carriers = await selectFoundById(deliveries.flatMap(({ carrierId }) => carrierId ?? []));
  const judge = (message: MessageSummary, endpoint: Endpoint): Verdict => {
    const delivery = deliveries.find((row) => row.messageId === message.id && row.endpointId === endpoint.id);
    if (!delivery) return withoutDelivery(message, endpoint);
    return withDelivery(
      delivery,
      carriers.find(({ id }) => id === delivery.carrierId),
      endpoint,
    );
  };
  return {
    rows: page.rows.map((message) => ({
      id: message.id,
      type: message.type,
      occurredAt: message.occurredAt,
      duplicates: message.duplicates,
      verdicts: endpoints.map((endpoint) => ({
        endpointId: endpoint.id,
        endpointName: endpointName(endpoint),
        ...judge(message, endpoint),
      })),
    })),
    iterator: page.iterator,
    done: page.done,
    hasMoreEndpoints: !hasAllEndpoints,
  };
}

function withDelivery(delivery: FoundDelivery, carrier: FoundDelivery | undefined, endpoint: Endpoint): Verdict {
  const { id, status, explanation } = viewDelivery(carrier ?? delivery, endpoint);
  if (!carrier) return { status, explanation, deliveryId: id };
  const merged = `It was merged into one request of ${carrier.carried + 1} events`;
  // When that request is in trouble, so is this event.
  return status === 'delivered'
    ? { status: 'coalesced', explanation: `${merged}, which was delivered.`, deliveryId: id }
    : { status, explanation: `${merged}. ${explanation}`, deliveryId: id };
}

const MISMATCH_WORDS: Record<Mismatch, string> = {
  'addressed elsewhere': 'This event was not meant for this endpoint.',
  type: 'The endpoint does not subscribe to this type of event.',
  channel: 'The endpoint listens only to certain channels.',
  project: 'The endpoint is limited to other projects.',
  cascade: 'The issue went with its project, and the endpoint does not ask for such deletions.',
};

/** Routing leaves no row for an endpoint that it passes over, so the cause is worked out from today's settings. */
function withoutDelivery(message: MessageSummary, endpoint: Endpoint): Verdict {
  if (message.state === 'unprocessable')
    return { status: 'not sent', explanation: `The event could not be processed: ${message.problem}` };
  if (message.state === 'new') return { status: 'waiting', explanation: 'The event has just arrived.' };
  if (message.state === 'deferred')
    return { status: 'waiting', explanation: 'Routing the event failed. It is tried again within five minutes.' };
  if (endpoint.createdAt > message.receivedAt)
    return { status: 'not sent', explanation: 'The endpoint was created after this event.' };
  const mismatch = endpoint.appId === message.appId ? mismatchOf(endpoint, message) : 'addressed elsewhere';
  if (mismatch)
    return { status: mismatch === 'project' ? 'filtered' : 'not subscribed', explanation: MISMATCH_WORDS[mismatch] };
  const cause = endpoint.updatedAt >= message.receivedAt ? 'its settings have changed since, or ' : '';
  return {
    status: 'not sent',
    explanation: `The endpoint would get this event today: ${cause}the delivery has been removed from the log.`,
  };
}
