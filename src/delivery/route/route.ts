// Gives each message of the inbox a delivery for every endpoint that takes it.

import type { Endpoint } from '../../model/endpoint';
import type { MessageObserver } from '../../model/feature';
import { JIRA_APP_ID } from '../../model/message';
import { chunk, groupBy, interleave } from '../../platform/collections';
import { type Faulted, isolateFaults, setbackOfPart } from '../../platform/faults';
import { logFault } from '../../platform/log';
import { tellOfLongFaults } from '../../store/notices';
import { withoutRecovered } from '../../store/recovery-claims';
import { unpackText } from '../../store/schema/packed-text';
import { flushWindows } from '../group/sql';
import { screenAtOnce } from '../screen/at-once';
import type { Waiting } from '../sql/waiting';
import { deliveriesOf } from './new-delivery';
import { INBOX_ROWS, type InboxMessage, insertDeliveries, markRouted, setAside } from './sql/inbox';

/** Bounds the statements of one pass when there are many endpoints. */
const ROUTE_DELIVERIES = 6000;

export interface Routed {
  /** As they were written, each with its payload where that is at hand. */
  deliveries: Waiting[];
  /** It also wrote a job, closed a window or met a fault. */
  didMore: boolean;
  /** More messages wait, and whether some of them may be the site's own. */
  left: 'none' | 'others' | 'sitesOwn';
}

/**
 * Takes no lease: routing twice, or at once, writes the same rows. The endpoints must have been read after the
 * messages, so that none which existed when a message came is missed.
 */
export async function routeInbox(
  inbox: InboxMessage[],
  endpoints: Endpoint[],
  observers: MessageObserver[],
): Promise<Routed> {
  const endpointsOf = groupBy(endpoints, ({ appId }) => appId);
  const [messages = []] = chunk(
    interleave(inbox, ({ appId }) => appId),
    { rows: Infinity, bytes: ROUTE_DELIVERIES, sizeOf: ({ appId }) => endpointsOf.get(appId)?.length ?? 0 },
  );
  const routed: Routed = { deliveries: [], didMore: false, left: leftOf(inbox, messages) };
  const screen = screenAtOnce(endpoints);
  const rowsOf = (message: InboxMessage): Waiting[] => {
    const rows = deliveriesOf(message, endpointsOf.get(message.appId) ?? []);
    const { storedPayload, contentType, onlyEndpointId } = message;
    if (rows.length === 0 || storedPayload === null) return rows;
    const content = unpackText(storedPayload);
    const withContent = rows.map((row) => ({ ...row, content, contentType, isPosted: message.source === 'api' }));
    return onlyEndpointId ? withContent : screen(withContent, content);
  };
  let runs = 0;
  const faulted = await isolateFaults(messages, async (taken) => {
    runs += 1;
    const part = await withoutRecovered(taken);
    routed.didMore ||= part.length < taken.length;
    const deliveries = part.flatMap(rowsOf);
    await insertDeliveries(deliveries);
    routed.didMore = (await followUp(part, endpoints, observers)) || routed.didMore;
    await markRouted(part);
    routed.deliveries.push(...deliveries);
  });
  if (faulted.length > 0) await defer(faulted);
  // A run that failed may have written deliveries, which the next snapshot finds.
  return { ...routed, didMore: routed.didMore || runs > 1 || faulted.length > 0 };
}

function leftOf(inbox: InboxMessage[], taken: InboxMessage[]): Routed['left'] {
  const isLeft = (isAmong: (message: InboxMessage) => boolean): boolean => {
    const read = inbox.filter(isAmong).length;
    return read >= INBOX_ROWS.sitesOwn || read > taken.filter(isAmong).length;
  };
  return isLeft(({ appId }) => appId === JIRA_APP_ID) ? 'sitesOwn' : isLeft(() => true) ? 'others' : 'none';
}

/** What else a message brings about. True when that has made work. */
async function followUp(messages: InboxMessage[], all: Endpoint[], observers: MessageObserver[]): Promise<boolean> {
  const appIds = new Set(messages.map(({ appId }) => appId));
  const endpoints = all.filter(({ appId }) => appIds.has(appId));
  const deletedIssues = messages.flatMap(({ type, issueId }) => (type === 'issue.deleted' && issueId) || []);
  let didMore = endpoints.some(({ options }) => options.coalesce) && (await flushWindows(deletedIssues)) > 0;
  for (const observe of observers) didMore = (await observe(messages, endpoints)) || didMore;
  return didMore;
}

async function defer(faulted: Faulted<InboxMessage>[]): Promise<void> {
  logFault('routing', faulted[0]?.error);
  const setbacks = faulted.map((each) => ({ ...each.item, ...setbackOfPart(each, each.item.faults) }));
  await setAside(setbacks);
  await tellOfLongFaults(setbacks);
}
