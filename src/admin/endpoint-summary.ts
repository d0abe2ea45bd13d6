import { failedRequests, holdEnd, isBreakerOpen } from '../delivery/settle/health';
import { plainNameOf } from '../events/plain-names';
import type { Endpoint, EndpointBrief, EndpointState } from '../model/endpoint';
import { describe } from '../store/endpoint-briefs';
import { endpointName } from './endpoint-lookup';

export type Condition = 'healthy' | 'untested' | 'failing' | 'paused' | 'disabled';

export interface EndpointSummary {
  id: string;
  appId: string;
  name: string;
  host: string;
  /** What it subscribes to, in a few words. */
  events: string;
  condition: Condition;
  /** What the condition means for its deliveries. */
  note: string | null;
  /** The receiver asked for no requests before this time. */
  heldUntil: number | null;
}

export function summarise(endpoint: Endpoint | EndpointBrief): EndpointSummary {
  const { id, appId, url } = endpoint;
  const { firstEventTypes, eventTypeCount } = 'options' in endpoint ? describe(endpoint) : endpoint;
  const more = eventTypeCount - firstEventTypes.length;
  return {
    id,
    appId,
    name: endpointName(endpoint),
    host: new URL(url).host,
    events: eventTypeCount
      ? `${firstEventTypes.map(plainNameOf).join(', ')}${more > 0 ? ` and ${more} more` : ''}`
      : 'All events',
    ...conditionOf(endpoint),
    heldUntil: endpoint.status === 'active' ? holdEnd(endpoint, Date.now()) : null,
  };
}

function conditionOf(endpoint: EndpointState): Pick<EndpointSummary, 'condition' | 'note'> {
  const { status, statusReason, health } = endpoint;
  if (status === 'disabled')
    return { condition: 'disabled', note: `${statusReason} New events are logged as failed, and can be replayed.` };
  if (status === 'paused') return { condition: 'paused', note: 'Deliveries wait until you resume it.' };
  if (!health?.failures) return { condition: 'healthy', note: null };
  const noun = health.unsent ? 'attempt' : 'request';
  const last = health.failures === 1 ? noun : `${health.failures} ${noun}s`;
  const failed = `The last ${last} failed${failedRequests(health) === 0 ? ' before a request was made' : ''}.`;
  if (isBreakerOpen(endpoint))
    return { condition: 'failing', note: `${failed} Deliveries wait until a trial request succeeds.` };
  const slowed =
    health.slowedAt && !holdEnd(endpoint, Date.now())
      ? ' The receiver is overloaded, so it gets one request at a time until it takes one.'
      : '';
  return { condition: 'failing', note: failed + slowed };
}
