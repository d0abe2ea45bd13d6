import { newDelivery } from '../delivery/new-delivery';
import { mismatchOf } from '../endpoints/subscription';
import type { Endpoint } from '../model/endpoint';
import type { MessageObserver } from '../model/feature';
import type { MessageHead } from '../model/message';
import { groupBy, unique } from '../platform/collections';
import { type SettingsCache, selectEndpointsOfApps } from '../store/endpoints';
import { flushWindows } from '../store/groups';
import { insertDeliveries, markRouted, type NewDelivery, selectUnrouted } from '../store/inbox';

const ROUTE_MESSAGES = 1000;
/** Bounds the statements of one pass when there are many endpoints. */
const ROUTE_DELIVERIES = 6000;

export interface Routed {
  deliveries: NewDelivery[];
  endpoints: Endpoint[];
  /** More messages are waiting. */
  isBehind: boolean;
}

/** The endpoints are read after the messages, so none that existed when a message came is missed. */
export async function routeInbox(cache: SettingsCache, observers: MessageObserver[]): Promise<Routed> {
  const messages = await selectUnrouted(ROUTE_MESSAGES);
  if (messages.length === 0) return { deliveries: [], endpoints: [], isBehind: false };
  return routeMessages(
    messages,
    await selectEndpointsOfApps(unique(messages.map(({ appId }) => appId)), cache),
    observers,
  );
}

/** Gives each matching endpoint a delivery. It takes no lease: doing it twice, or at once, writes the same rows. */
export async function routeMessages(
  waiting: MessageHead[],
  endpoints: Endpoint[],
  observers: MessageObserver[],
): Promise<Routed> {
  const byApp = groupBy(
    endpoints.filter(({ status }) => status !== 'deleted'),
    ({ appId }) => appId,
  );
  const messages: MessageHead[] = [];
  const deliveries: NewDelivery[] = [];
  for (const message of waiting) {
    if (deliveries.length >= ROUTE_DELIVERIES) break;
    messages.push(message);
    for (const endpoint of byApp.get(message.appId) ?? [])
      if (!mismatchOf(endpoint, message)) deliveries.push(newDelivery(message, endpoint));
  }
  await insertDeliveries(deliveries);
  const deletedIssues = messages.flatMap(({ type, issueId }) => (type === 'issue.deleted' && issueId ? [issueId] : []));
  if (deletedIssues.length > 0 && endpoints.some(({ options }) => options.coalesce)) await flushWindows(deletedIssues);
  for (const observe of observers) await observe(messages, [...byApp.values()].flat());
  await markRouted(messages);
  return { deliveries, endpoints, isBehind: messages.length < waiting.length || waiting.length === ROUTE_MESSAGES };
}
