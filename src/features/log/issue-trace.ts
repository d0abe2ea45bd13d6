// "Why was nothing sent?": what each endpoint did with an issue's events.

import { type DeliveryStatus, viewDelivery } from '../../admin/delivery-status';
import { endpointById, endpointName } from '../../admin/endpoint-lookup';
import { mismatchWords, reasonInFull } from '../../admin/filter-words';
import { EventScreen } from '../../delivery/screen/by-event';
import { dataOf } from '../../delivery/screen/judge';
import { actorOf, BY_IGNORED_ACTOR } from '../../delivery/screen/values';
import { mismatchOf } from '../../endpoints/subscription';
import { plainNameOf } from '../../events/plain-names';
import type { Endpoint } from '../../model/endpoint';
import { JIRA_APP_ID } from '../../model/message';
import { SECOND } from '../../platform/time';
import { selectEndpointPage } from '../../store/endpoints';
import type { MessageSummary } from '../../store/log/log';
import { type FoundDelivery, selectDeliveriesBetween, selectFoundById } from '../../store/log/search-deliveries';
import { selectPayloads } from '../../store/payloads';
import { selectIssueMessagePage } from './sql';

const SHOWN = { events: 10, endpoints: 50 };
/** For all the conditions that one look tries again. */
const CONDITIONS_MS = 3 * SECOND;

const CHANGED_SINCE = 'The endpoint has been changed since.';

export interface Verdict {
  status: DeliveryStatus | 'not subscribed' | 'not sent';
  explanation: string | null;
  deliveryId?: string;
  /** The person whose events the endpoint leaves out. */
  ignoredActor?: string;
}

export interface TracedEvent extends Pick<MessageSummary, 'id' | 'type' | 'occurredAt' | 'duplicates'> {
  name: string;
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
  const payloads = await selectPayloads(page.rows);
  const screen = new EventScreen(CONDITIONS_MS);
  const judge = (message: MessageSummary, endpoint: Endpoint): Verdict => {
    const delivery = deliveries.find((row) => row.messageId === message.id && row.endpointId === endpoint.id);
    if (!delivery) return withoutDelivery(message, endpoint, payloads.get(message.id), screen);
    if (delivery.state === 'filtered') return leftOut(delivery, endpoint, payloads.get(message.id));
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
      name: plainNameOf(message.type),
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

function leftOut(delivery: FoundDelivery, endpoint: Endpoint, payload = ''): Verdict {
  const { id, status, explanation, type } = viewDelivery(delivery, endpoint);
  // Today's condition or query may not be the one that it failed.
  const isCurrent = endpoint.updatedAt <= delivery.createdAt;
  return {
    status,
    deliveryId: id,
    explanation:
      explanation &&
      (isCurrent ? reasonInFull(explanation, endpoint.options, payload) : `${explanation} ${CHANGED_SINCE}`),
    ignoredActor: explanation === BY_IGNORED_ACTOR ? actorOf(type, dataOf(payload)) : undefined,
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

/** Routing leaves no row for an endpoint that it passes over, so the cause is worked out from today's settings. */
function withoutDelivery(
  message: MessageSummary,
  endpoint: Endpoint,
  payload: string | undefined,
  screen: EventScreen,
): Verdict {
  if (message.state === 'unprocessable')
    return { status: 'not sent', explanation: `The event could not be processed: ${message.problem ?? message.fault}` };
  if (message.state === 'new') return { status: 'waiting', explanation: 'The event has just arrived.' };
  if (message.state === 'deferred')
    return {
      status: 'waiting',
      explanation: `Routing the event met a fault, and is tried again. ${message.fault ?? ''}`.trim(),
    };
  if (endpoint.createdAt > message.receivedAt)
    return { status: 'not sent', explanation: 'The endpoint was created after this event.' };
  const mismatch = endpoint.appId === message.appId ? mismatchOf(endpoint, message) : 'addressed elsewhere';
  if (mismatch)
    return {
      status: mismatch === 'project' ? 'filtered' : 'not subscribed',
      explanation: mismatchWords(mismatch, endpoint, message),
    };
  const isChanged = endpoint.updatedAt > message.receivedAt;
  if (message.problem)
    return {
      status: 'not sent',
      explanation: `It had no delivery, and the cause can no longer be told. ${message.problem}`,
    };
  const verdict = message.onlyEndpointId ? undefined : screen.judge(message, payload, endpoint);
  if (verdict?.is === 'left out') {
    const { reason } = verdict;
    return {
      status: 'filtered',
      explanation: `${reasonInFull(reason, endpoint.options, payload)}${isChanged ? ` ${CHANGED_SINCE} This is by today's settings.` : ''}`,
      ignoredActor: reason === BY_IGNORED_ACTOR ? actorOf(message.type, dataOf(payload ?? '')) : undefined,
    };
  }
  const causes = [
    endpoint.updatedAt >= message.receivedAt ? 'its settings have changed since, or ' : '',
    endpoint.options.condition ? 'its condition was not true then, or ' : '',
    endpoint.options.jql && verdict?.is === 'open' ? 'its JQL ruled the event out then, or ' : '',
  ];
  const today = !verdict || (verdict.is === 'passed' && verdict.questions.length === 0) ? 'would' : 'might';
  return {
    status: 'not sent',
    explanation: `The endpoint ${today} get this event today: ${causes.join('')}the delivery has been removed from the log.`,
  };
}
