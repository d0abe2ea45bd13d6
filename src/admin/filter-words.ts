// Which filter left an event out, and the value that failed it.

import { JQL_UNMET } from '../delivery/screen/by-event';
import { CONDITION_UNMET } from '../delivery/screen/conditions';
import { otherProjectWords } from '../endpoints/project-filter';
import type { Mismatch } from '../endpoints/subscription';
import { plainNameOf } from '../events/plain-names';
import type { Endpoint } from '../model/endpoint';
import type { MessageHead } from '../model/message';
import { unique } from '../platform/collections';
import { parsedOrNothing } from '../platform/json';
import { clip } from '../platform/text';
import { pathsIn, valuesAt } from '../transform/paths';

const SHOWN_PATHS = 5;

export function mismatchWords(mismatch: Mismatch, endpoint: Endpoint, message: MessageHead): string {
  const words: Record<Mismatch, string> = {
    'addressed elsewhere': 'This event was not meant for this endpoint.',
    type: `Events: the endpoint does not subscribe to “${plainNameOf(message.type)}”.`,
    channel: `Channels: the endpoint listens only to ${endpoint.channels?.join(', ')}.`,
    project: otherProjectWords(endpoint, [message]),
    cascade: 'The issue went with its project, and the endpoint does not ask for such deletions.',
  };
  return words[mismatch];
}

/** The log keeps no copy of a condition, a query or an event's values, so they are added when a reason is shown. */
export function reasonInFull(reason: string, { condition, jql, fields }: Endpoint['options'], payload = ''): string {
  if (reason.startsWith(JQL_UNMET) && jql) return `${reason} The JQL is: ${clip(jql, 300)}`;
  if (reason !== CONDITION_UNMET || !condition) return reason;
  const event = parsedOrNothing(payload);
  const values = pathsIn(condition).flatMap(({ names }) => {
    const found = valuesAt(event, names);
    const isFetched = names.slice(0, 3).join('.') === 'data.issue.fields' && fields?.includes(names[3] ?? '');
    if (event === undefined || (found.length === 0 && isFetched)) return [];
    const value = found.length === 0 ? 'missing' : JSON.stringify(found.length === 1 ? found[0] : found);
    return `${names.join('.')} is ${clip(value, 100)}.`;
  });
  return [reason, ...unique(values).slice(0, SHOWN_PATHS), `The condition is: ${clip(condition, 300)}`].join(' ');
}
