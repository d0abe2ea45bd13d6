import { messagesFromForgeEvent } from '../../events/from-forge';
import { recoveredIdOf } from '../../events/recovered-id';
import type { NewMessage } from '../../model/message';
import { groupBy, unique } from '../../platform/collections';
import { isolateFaults, isPassing } from '../../platform/faults';
import { listAt, textAt } from '../../platform/json';
import { insertMessages } from '../../store/insert-messages';
import { logStart } from '../../store/log/log-start';
import { contestClaims, insertClaims } from '../../store/recovery-claims';
import type { JiraReader } from './read-jira';
import { findInLog } from './read-log';
import { truncatedToFit } from './truncate';
import type { IssueFault, IssueNames, Occurrence } from './types';

/** What one step stores, which keeps it within its calls. */
const A_STEP = { rows: 1000, bytes: 4_000_000 };

const FORGE_EVENTS: Record<Occurrence['type'], string> = {
  'issue.created': 'avi:jira:created:issue',
  'issue.updated': 'avi:jira:updated:issue',
  'issue.assigned': 'avi:jira:assigned:issue',
  'comment.created': 'avi:jira:commented:issue',
  'comment.updated': 'avi:jira:commented:issue',
};

interface Recovery {
  /** Those that were stored now, and any that were stored after `countedAt` by a step that was cut off. */
  recovered: Occurrence[];
  /** The issues that have more to store, for a fault or because it is too much for one step. */
  unfinishedIds: string[];
  faults: IssueFault[];
}

/** A lost change or comment, as it is to be stored. */
type Rebuilt = Occurrence & { messages: NewMessage[] };

/** Stores those that the log lacks, oldest first. */
export async function recoverLost(occurrences: Occurrence[], reader: JiraReader, countedAt: number): Promise<Recovery> {
  const logged = await findInLog(occurrences);
  const uncounted = occurrences.filter(({ id }) => {
    const row = logged.get(id);
    return row?.id === id && row.receivedAt > countedAt;
  });
  let missing = occurrences.filter(({ id }) => !logged.has(id)).sort((a, b) => a.at - b.at);
  if (missing.length === 0) return { recovered: uncounted, unfinishedIds: [], faults: [] };

  const projectIds = unique(missing.flatMap(({ issue }) => issue.projectId ?? []));
  const projectKeys = await reader.readProjectKeys(projectIds);
  const stillMissing = async <Each extends Occurrence>(some: Each[]): Promise<Each[]> => {
    const found = await findInLog(some, projectKeys);
    // Read after the log, in case retention has removed something meanwhile.
    const start = await logStart();
    return some.filter(({ id, at }) => !found.has(id) && at >= start);
  };
  if ([...projectKeys.values()].some((keys) => keys.length > 1)) missing = await stillMissing(missing);

  const { wanted, later, faults } = await rebuildSome(missing);
  await insertClaims(messageIdsOf(wanted));
  const unseen = await stillMissing(wanted);
  const won = await contestClaims(messageIdsOf(unseen), 'recovered');
  const lost = unseen
    .map((each) => ({ ...each, messages: each.messages.filter(({ id }) => won.has(id)) }))
    .filter(({ messages }) => messages.length > 0);
  const unstored = await isolateFaults([...groupBy(lost, ({ issue }) => issue.id).values()], (part) =>
    insertMessages(part.flat().flatMap(({ messages }) => messages)),
  );
  const failed = new Set(unstored.flatMap(({ item }) => item));
  faults.push(...unstored.map(({ item, error, isOwn }) => faultOf(item[0].issue, error, isOwn)));
  return {
    recovered: [...uncounted, ...lost.filter((each) => each.type !== 'issue.assigned' && !failed.has(each))],
    unfinishedIds: unique([...later.map(({ issue }) => issue.id), ...faults.map(({ id }) => id)]),
    faults,
  };
}

const messageIdsOf = (some: Rebuilt[]): string[] => some.flatMap(({ messages }) => messages.map(({ id }) => id));

function faultOf({ id, keys }: IssueNames, error: unknown, isAlone = true): IssueFault {
  return { id, key: keys[0], error, isOwn: isAlone && !isPassing(error) };
}

/** As many as one step stores. */
async function rebuildSome(
  missing: Occurrence[],
): Promise<{ wanted: Rebuilt[]; later: Occurrence[]; faults: IssueFault[] }> {
  const wanted: Rebuilt[] = [];
  const faults = new Map<string, IssueFault>();
  let [taken, bytes] = [0, 0];
  for (const occurrence of missing) {
    if (wanted.length >= A_STEP.rows || bytes >= A_STEP.bytes) break;
    taken += 1;
    if (faults.has(occurrence.issue.id)) continue;
    try {
      for (const each of [...assignmentIn(occurrence), occurrence]) {
        const messages = await messagesOf(each);
        wanted.push({ ...each, messages });
        bytes += messages.reduce((sum, message) => sum + message.bytes, 0);
      }
    } catch (error) {
      faults.set(occurrence.issue.id, faultOf(occurrence.issue, error));
    }
  }
  return { wanted, later: missing.slice(taken), faults: [...faults.values()] };
}

/** Forge tells of a new assignee in an event of its own, which can arrive though the change's is lost. */
function assignmentIn(change: Occurrence): Occurrence[] {
  const isAssignment = listAt(change.data, 'changelog', 'items').some((item) => textAt(item, 'fieldId') === 'assignee');
  const id = isAssignment && recoveredIdOf('issue.assigned', change.data);
  return id ? [{ ...change, id, type: 'issue.assigned' }] : [];
}

/** A change's `issue.updated` comes after its other messages: once that is stored, the change is not looked at again. */
async function messagesOf({ type, at, data }: Occurrence): Promise<NewMessage[]> {
  const event = { ...truncatedToFit(data), recovered: true, timestamp: at, eventType: FORGE_EVENTS[type] };
  const messages = (await messagesFromForgeEvent(event, at)).reverse();
  return messages.map(({ recoveredId, ...message }) => ({ ...message, id: recoveredId ?? message.id }));
}
