import { ownEvent } from '../../events/own-event';
import type { NewMessage } from '../../model/message';
import type { JsonObject } from '../../platform/json';
import { type IndexEntry, partsOf } from './types';

/** The project's key may have changed since the issue was last seen, which changes the issue's key with no event. */
export function deletedWith(child: IndexEntry, parent: IndexEntry): IndexEntry {
  const isIssue = partsOf(child.id).kind === 'issue';
  const number = isIssue && parent.label ? child.label?.match(/-\d+$/)?.[0] : undefined;
  return { ...child, label: number ? (parent.label + number).slice(-255) : child.label, goneAt: parent.goneAt };
}

/** The event that Jira does not send, in the shape of the one that it sends for a direct deletion. */
export function deletedEvent(child: IndexEntry, parent: IndexEntry): NewMessage {
  const [{ kind, id }, from] = [partsOf(child.id), partsOf(parent.id)];
  const contents = (): JsonObject => {
    if (kind === 'issue') return { issue: issueOf(child) };
    if (from.kind === 'issue') return { issue: issueOf(parent), [kind]: { id, issueId: from.id } };
    return {
      project: { id: from.id, key: parent.label ?? undefined },
      [kind]: { id, name: child.label ?? undefined, projectId: from.id },
    };
  };
  const message = ownEvent({
    type: `${kind}.deleted`,
    source: 'cascade',
    identity: ['cascade', id],
    occurredAt: child.goneAt ?? undefined,
    data: { ...contents(), cascaded: true, cascadedFrom: { type: from.kind, id: from.id } },
  });
  // They share the time of the deletion that caused them, and follow it at an ordered endpoint.
  return { ...message, tiebreak: from.kind === 'issue' ? 2 : 1 };
}

function issueOf({ id, label, parent }: IndexEntry): JsonObject {
  const project = parent ? { id: partsOf(parent).id, key: label?.replace(/-\d+$/, '') } : undefined;
  return { id: partsOf(id).id, key: label ?? undefined, fields: { project } };
}
