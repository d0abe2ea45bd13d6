import { messagesFromForgeEvent } from '../../events/from-forge';
import { recoveredIdOf } from '../../events/recovered-id';
import type { NewMessage } from '../../model/message';
import { chunk, unique } from '../../platform/collections';
import { respectingRetryAfter } from '../../platform/jira-backoff';
import { listAt, textAt } from '../../platform/json';
import { wireBytes } from '../../platform/text';
import { sleep } from '../../platform/time';
import { insertMessages } from '../../store/insert-messages';
import { logStart } from '../../store/log/log-start';
import { CLAIM_SETTLES_MS } from '../../store/recovery-claims';
import type { JiraReader } from './read-jira';
import { findInLog } from './read-log';
import { insertClaims } from './sql';
import { truncatedToFit } from './truncate';
import type { Occurrence } from './types';

/** What one step stores, which keeps it within its calls. */
const A_STEP = { rows: 1000, bytes: 4_000_000, sizeOf: ({ data }: Occurrence): number => wireBytes(data) };

const FORGE_EVENTS: Record<Occurrence['type'], string> = {
  'issue.created': 'avi:jira:created:issue',
  'issue.updated': 'avi:jira:updated:issue',
  'issue.assigned': 'avi:jira:assigned:issue',
  'comment.created': 'avi:jira:commented:issue',
  'comment.updated': 'avi:jira:commented:issue',
};

/**
 * Stores those that the log lacks, oldest first. It gives them, with any that were stored after `countedAt` by a step
 * that was cut off. Unless `isAll`, call it again for the rest.
 */
export async function recoverLost(
  occurrences: Occurrence[],
  reader: JiraReader,
  countedAt: number,
): Promise<{ recovered: Occurrence[]; isAll: boolean }> {
  const logged = await findInLog(occurrences);
  const uncounted = occurrences.filter(({ id }) => {
    const row = logged.get(id);
    return row?.id === id && row.receivedAt > countedAt;
  });
  let missing = occurrences.filter(({ id }) => !logged.has(id)).sort((a, b) => a.at - b.at);
  if (missing.length === 0) return { recovered: uncounted, isAll: true };

  const projectIds = unique(missing.flatMap(({ issue }) => issue.projectId ?? []));
  const projectKeys = await respectingRetryAfter(() => reader.readProjectKeys(projectIds));
  const stillMissing = async (some: Occurrence[]): Promise<Occurrence[]> => {
    const found = await findInLog(some, projectKeys);
    // Read after the log, in case retention has removed something meanwhile.
    const start = await logStart();
    return some.filter(({ id, at }) => !found.has(id) && at >= start);
  };
  if ([...projectKeys.values()].some((keys) => keys.length > 1)) missing = await stillMissing(missing);
  const [taken] = chunk(missing, A_STEP);
  if (!taken) return { recovered: uncounted, isAll: true };

  const wanted = taken.flatMap((each) => [...assignmentIn(each), each]);
  await insertClaims((await messagesOf(wanted)).map(({ id }) => id));
  await sleep(CLAIM_SETTLES_MS);
  const lost = await stillMissing(wanted);
  await insertMessages(await messagesOf(lost));
  const recovered = [...uncounted, ...lost.filter(({ type }) => type !== 'issue.assigned')];
  return { recovered, isAll: taken.length === missing.length };
}

/** Forge tells of a new assignee in an event of its own, which can arrive though the change's is lost. */
function assignmentIn(change: Occurrence): Occurrence[] {
  const isAssignment = listAt(change.data, 'changelog', 'items').some((item) => textAt(item, 'fieldId') === 'assignee');
  const id = isAssignment && recoveredIdOf('issue.assigned', change.data);
  return id ? [{ ...change, id, type: 'issue.assigned' }] : [];
}

/** A change's `issue.updated` comes after its other messages: once that is stored, the change is not looked at again. */
async function messagesOf(occurrences: Occurrence[]): Promise<NewMessage[]> {
  const messages: NewMessage[] = [];
  for (const { type, at, data } of occurrences) {
    const event = { ...truncatedToFit(data), recovered: true, timestamp: at, eventType: FORGE_EVENTS[type] };
    messages.push(...(await messagesFromForgeEvent(event, at)).reverse());
  }
  return messages.map(({ recoveredId, ...message }) => ({ ...message, id: recoveredId ?? message.id }));
}
