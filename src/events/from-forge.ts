import { JIRA_APP_ID, MENTION_IN_EDIT, type MessageHead, type NewMessage } from '../model/message';
import { derivedId } from '../platform/ids';
import { isObject, type JsonObject, listAt, textAt, valueAt } from '../platform/json';
import { clip, wireBytes } from '../platform/text';
import { isoTime } from '../platform/time';
import { isEdit, isStatusChange, TYPE_OF_FORGE_EVENT, timeAt } from './forge-events';
import { identityOf } from './identity';
import { recoveredIdOf } from './recovered-id';

/**
 * Never refuses: missing fields are done without, unknown ones are kept, and an unknown event is stored with the cause.
 * It throws only when SQL fails, which `identityOf` may ask.
 */
export async function messagesFromForgeEvent(event: JsonObject, triggeredAt: number): Promise<NewMessage[]> {
  const { eventType, timestamp: _timestamp, selfGenerated: _selfGenerated, ...fields } = event;
  const data = withIssuetype(fields);
  const timestamp = timeAt(event, 'timestamp');
  const knownType = TYPE_OF_FORGE_EVENT.get(String(eventType));
  const type =
    knownType === 'comment.created' && isEdit(data.comment)
      ? 'comment.updated'
      : (knownType ?? clip(String(eventType), 256));
  const occurredAt = timestamp ?? ownTime(type, data) ?? triggeredAt;
  const identity = await identityOf(type, data, timestamp, triggeredAt);

  const toMessage = (messageType: string, messageData: JsonObject): NewMessage => {
    const payload = JSON.stringify({
      type: messageType,
      timestamp: isoTime(occurredAt),
      data: withFilename(withoutSite(messageData)),
    });
    return {
      id: derivedId('msg', messageType, ...identity),
      recoveredId: recoveredIdOf(messageType, data),
      appId: JIRA_APP_ID,
      source: 'jira',
      type: messageType,
      ...placeOf(type.startsWith('issue_property.') ? withIssueAndProject(data) : data),
      occurredAt,
      tiebreak: tiebreakOf(type, data),
      receivedAt: Date.now(),
      bytes: wireBytes(payload),
      payload,
      problem: knownType ? undefined : `Hookline does not know the Forge event "${type}".`,
    };
  };
  const transition = type === 'issue.updated' ? transitionIn(data) : undefined;
  return [toMessage(type, data), ...(transition ? [toMessage('issue.transitioned', { ...data, transition })] : [])];
}

function withoutSite({ site: _site, ...data }: JsonObject): JsonObject {
  return data;
}

/** Forge's types say `issueType` and its samples `issuetype`. Receivers always get Jira's usual spelling. */
function withIssuetype(data: JsonObject): JsonObject {
  const fields = valueAt(data, 'issue', 'fields');
  if (!isObject(fields) || !fields.issueType || fields.issuetype) return data;
  return { ...data, issue: { ...(data.issue as JsonObject), fields: { ...fields, issuetype: fields.issueType } } };
}

/** Forge says `fileName`. Receivers get Jira's usual spelling as well. */
function withFilename(data: JsonObject): JsonObject {
  const { attachment } = data;
  return isObject(attachment) ? { ...data, attachment: { filename: attachment.fileName, ...attachment } } : data;
}

/** Forge does not document a property's event. It may hold the issue, as a comment's does, or ids, as a link's. */
function withIssueAndProject(data: JsonObject): JsonObject {
  return { issue: { id: data.issueId, key: data.issueKey }, project: { id: data.projectId }, ...data };
}

function tiebreakOf(type: string, data: JsonObject): number {
  if (type === 'comment.mentioned') return isEdit(data.comment) ? MENTION_IN_EDIT : 0;
  const changelogId = Number(textAt(data, 'changelog', 'id'));
  return Number.isSafeInteger(changelogId) ? changelogId : 0;
}

function ownTime(type: string, data: JsonObject): number | undefined {
  const [noun = '', verb] = type.split('.');
  const entity = noun === 'issue' ? valueAt(data, 'issue', 'fields') : data[noun];
  return verb === 'deleted' ? undefined : timeAt(entity, verb === 'created' ? 'created' : 'updated');
}

function transitionIn(data: JsonObject): JsonObject | undefined {
  const item = listAt(data, 'changelog', 'items').find(isStatusChange);
  const side = (name: 'from' | 'to'): JsonObject => ({
    id: textAt(item, name) ?? null,
    name: textAt(item, `${name}String`) ?? null,
  });
  return item === undefined ? undefined : { from: side('from'), to: side('to') };
}

type Place = Pick<MessageHead, 'issueId' | 'issueKey' | 'projectId' | 'projectKey'>;

/** The issue and project that an event's data concerns, where it says. */
export function placeOf(data: JsonObject): Place {
  const first = (most: number, ...paths: string[]): string | undefined => {
    const found = paths.map((path) => textAt(data, ...path.split('.'))).find(Boolean);
    return found && clip(found, most);
  };
  const issueKey = first(255, 'issue.key');
  return {
    issueId: first(64, 'issue.id', 'worklog.issueId', 'attachment.issueId', 'sourceIssueId'),
    issueKey,
    projectId: first(
      64,
      'issue.fields.project.id',
      'project.id',
      'version.projectId',
      'component.projectId',
      'attachment.projectId',
      'sourceProjectId',
    ),
    projectKey: first(255, 'issue.fields.project.key', 'project.key') ?? issueKey?.replace(/-\d+$/, ''),
  };
}
