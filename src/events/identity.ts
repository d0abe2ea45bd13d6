import { type JsonObject, textAt } from '../platform/json';
import { HOUR } from '../platform/time';

/**
 * What tells this occurrence from every other, since Forge gives no event id. `timestamp` may change when
 * an event is delivered again, so it is used only where the content can recur, as when a version is archived twice.
 */
export function identityOf(
  type: string,
  data: JsonObject,
  timestamp: number | undefined,
  triggeredAt: number,
): unknown[] {
  const [noun = '', verb] = type.split('.');
  const issueId = textAt(data, 'issue', 'id');
  if (issueId && textAt(data, 'changelog', 'id')) return [issueId, data.changelog];
  const entity = noun === 'issue_link' ? data : data[noun];
  const happensOnce =
    (verb === 'created' || verb === 'deleted') && (textAt(entity, 'id') ?? textAt(entity, 'accountId'));
  if (happensOnce || textAt(entity, 'updated')) return [entity, data.mentionedAccountIds];
  return [data, timestamp ?? Math.floor(triggeredAt / HOUR)];
}
