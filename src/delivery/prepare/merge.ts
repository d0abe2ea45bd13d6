import { oldestFirst } from '../../model/delivery';
import type { Envelope } from '../../model/message';
import { groupBy } from '../../platform/collections';
import { isObject, listAt, textAt } from '../../platform/json';
import { isoTime } from '../../platform/time';
import type { CarriedEvent } from './sql';

/** The merged event names only the last editor, so each change says who made it, and when. */
function creditedItems({ data, timestamp }: Envelope): unknown[] {
  const accountId = textAt(data, 'atlassianId');
  const credit = { author: accountId ? { accountId } : null, at: timestamp };
  return listAt(data, 'changelog', 'items').map((item) => (isObject(item) ? { ...item, ...credit } : item));
}

/** One issue's updates, oldest first, as one: the newest state and every change. */
export function mergeUpdates([oldest, ...later]: [Envelope, ...Envelope[]]): Envelope {
  const newest = later.at(-1);
  if (!newest) return oldest;
  const updates = [oldest, ...later];
  // Items of list fields are additions and removals, so they cannot be netted per field.
  const items = updates.flatMap(creditedItems);
  const changelog = { ...(isObject(newest.data.changelog) ? newest.data.changelog : {}), items };
  return {
    ...newest,
    data: {
      ...newest.data,
      changelog,
      coalesced: { count: updates.length, first: oldest.timestamp, last: newest.timestamp },
    },
  };
}

/** The default body of a delivery that carries these events. A lone payload is never parsed, so its bytes are kept. */
export function defaultBody(events: CarriedEvent[], asBatch: boolean): string {
  const ordered = events.toSorted(oldestFirst);
  const windows = groupBy(ordered, (event) => (event.windowId ? `${event.windowId}:${event.issueId}` : event.id));
  const bodies = [...windows.values()].map(([first, ...rest]) => {
    if (rest.length === 0) return first.isRaw && asBatch ? JSON.stringify(first.payload) : first.payload;
    return JSON.stringify(mergeUpdates([JSON.parse(first.payload), ...rest.map((event) => JSON.parse(event.payload))]));
  });
  if (!asBatch) return bodies.join('');
  const posted = [...windows.values()].flatMap(([first], index) => (first.isPosted ? index : []));
  const places = posted.length > 0 ? `,"posted":[${posted.join(',')}]` : '';
  return `{"type":"batch","timestamp":"${isoTime(ordered.at(-1)?.occurredAt ?? 0)}","data":{"events":[${bodies.join(',')}]${places}}}`;
}
