import { derivedId } from '../platform/ids';
import { type JsonObject, textAt } from '../platform/json';
import { timeAt } from './forge-events';

/**
 * The message id that catching up gives this event; nothing for one that it cannot find. The usual id hashes all that
 * Forge sent, which cannot be rebuilt from Jira's REST API, so this one uses only what both of them tell.
 */
export function recoveredIdOf(type: string, data: JsonObject): string | undefined {
  const parts = [textAt(data, 'issue', 'id'), ...partsOf(type, data)];
  return parts.includes(undefined) ? undefined : derivedId('msg', 'recovered', type, ...parts);
}

function partsOf(type: string, data: JsonObject): unknown[] {
  switch (type) {
    case 'issue.created':
      return [];
    case 'issue.updated':
    case 'issue.transitioned':
    case 'issue.assigned':
      return [textAt(data, 'changelog', 'id')];
    case 'comment.created':
      return [textAt(data, 'comment', 'id')];
    case 'comment.updated':
      return [textAt(data, 'comment', 'id'), timeAt(data, 'comment', 'updated')];
    default:
      return [undefined];
  }
}
