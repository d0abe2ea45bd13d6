// Gives each message of the inbox a delivery for every endpoint that takes it.

import type { Endpoint } from '../../model/endpoint';
import type { MessageObserver } from '../../model/feature';
import { JIRA_APP_ID } from '../../model/message';
import { groupBy, interleave } from '../../platform/collections';
import { type Faulted, isolateFaults, setbackOfPart } from '../../platform/faults';
import { logFault } from '../../platform/log';
import { tellOfLongFaults } from '../../store/notices';
import { withoutRecovered } from '../../store/recovery-claims';
import { unpackText } from '../../store/schema/packed-text';
import { flushWindows } from '../group/sql';
import { type Owed, type Site, screenAtOnce } from '../screen/at-once';
import type { Waiting } from '../sql/waiting';
import { deliveriesOf } from './new-delivery';
import { INBOX_ROWS, type Inbox, type InboxMessage, insertDeliveries, markRouted, setAside } from './sql/inbox';

/** With many endpoints, these bound the statements and the time of one pass. */
const A_PASS = { deliveries: 6000, comparisons: 100_000 };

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
export async function routeInbox(inbox: Inbox, site: Site, observers: MessageObserver[]): Promise<Routed> {
  const { endpoints } = site;
  const owed = matchSome(inbox.messages, endpoints);
  const routed: Routed = { deliveries: [], didMore: false, left: leftOf(inbox, [...owed.keys()]) };
  const screen = screenAtOnce(site);
  const withRows = (message: InboxMessage): Owed => {
    const rows = owed.get(message) ?? [];
    const { storedPayload, contentType } = message;
    if (rows.length === 0 || storedPayload === null) return [message, rows];
    const content = unpackText(storedPayload);
    return [message, rows.map((row) => ({ ...row, content, contentType, isPosted: message.source === 'api' }))];
  };
  const route = async (taken: InboxMessage[]): Promise<void> => {
    const messages = await withoutRecovered(taken);
    const deliveries = await screen(messages.map(withRows));
    await insertDeliveries(deliveries);
    const hasMadeWork = await followUp(messages, endpoints, observers);
    routed.didMore ||= hasMadeWork || messages.length < taken.length;
    const areAsRead = await markRouted(messages);
    routed.deliveries.push(...(areAsRead ? deliveries : deliveries.map(({ content: _outdated, ...row }) => row)));
  };
  const faulted: Faulted<InboxMessage>[] = [];
  // The site's own go apart, so that a customer's faults are never taken for an outage that they share.
  for (const messages of groupBy(owed.keys(), isSitesOwn).values()) {
    let runs = 0;
    faulted.push(...(await isolateFaults(messages, (part) => route(part).finally(() => runs++))));
    // A run that failed may have written deliveries, which the next snapshot finds.
    routed.didMore ||= runs > 1 || faulted.length > 0;
  }
  if (faulted.length > 0) await defer(faulted);
  return routed;
}

const isSitesOwn = ({ appId }: InboxMessage): boolean => appId === JIRA_APP_ID;

/** The deliveries of as many messages as one pass takes, one of each application in turn. */
function matchSome(messages: InboxMessage[], endpoints: Endpoint[]): Map<InboxMessage, Waiting[]> {
  const endpointsOf = groupBy(endpoints, ({ appId }) => appId);
  const owed = new Map<InboxMessage, Waiting[]>();
  const left = { ...A_PASS };
  for (const message of interleave(messages, ({ appId }) => appId)) {
    const own = endpointsOf.get(message.appId) ?? [];
    const deliveries = deliveriesOf(message, own);
    left.deliveries -= deliveries.length;
    left.comparisons -= own.length;
    if (owed.size > 0 && (left.deliveries < 0 || left.comparisons < 0)) break;
    owed.set(message, deliveries);
  }
  return owed;
}

function leftOf({ messages, isDeep }: Inbox, taken: InboxMessage[]): Routed['left'] {
  const isFull = messages.length >= INBOX_ROWS.oldest;
  const own = messages.filter(isSitesOwn).length;
  const mayHaveOwn = isDeep ? own >= INBOX_ROWS.sitesOwn : isFull;
  if (mayHaveOwn || own > taken.filter(isSitesOwn).length) return 'sitesOwn';
  return isFull || messages.length > taken.length ? 'others' : 'none';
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
