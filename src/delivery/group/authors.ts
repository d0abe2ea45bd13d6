import type { Endpoint } from '../../model/endpoint';
import { groupBy } from '../../platform/collections';
import { parsedOrNothing, textAt } from '../../platform/json';
import { selectPayloads } from '../../store/payloads';
import type { Waiting } from '../sql/waiting';

/** Who made each edit, by delivery id. */
export type Authors = ReadonlyMap<string, string | undefined>;

/** Read only where a window must not mix people: a body in the Jira format has one `user`. */
export async function authorsToKeepApart(
  members: Waiting[],
  endpoints: ReadonlyMap<string, Endpoint>,
): Promise<Authors> {
  const inJiraFormat = members.filter(
    ({ state, endpointId }) => state === 'collecting' && endpoints.get(endpointId)?.options.format === 'jira',
  );
  const windows = groupBy(inJiraFormat, ({ endpointId, subject }) => `${endpointId}:${subject}`);
  const merging = [...windows.values()].filter((window) => window.length > 1).flat();
  if (merging.length === 0) return new Map();
  const payloads = await selectPayloads(merging.map(({ messageId, bytes }) => ({ id: messageId, bytes })));
  const authorOf = (messageId: string): string | undefined =>
    textAt(parsedOrNothing(payloads.get(messageId) ?? ''), 'data', 'atlassianId');
  return new Map(merging.map(({ id, messageId }) => [id, authorOf(messageId)]));
}
