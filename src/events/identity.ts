import { derivedId } from '../platform/ids';
import { type JsonObject, textAt } from '../platform/json';
import { HOUR } from '../platform/time';
import { selectOccurredAt } from '../store/occurred-at';

const hourOf = (time: number): number => Math.floor(time / HOUR);

/**
 * What tells this occurrence from every other, since Forge gives no event id. `timestamp` may change when
 * an event is delivered again, so it is used only where the content can recur, as when a version is archived twice.
 * Only an account's addition or removal costs a statement.
 */
export async function identityOf(
  type: string,
  data: JsonObject,
  timestamp: number | undefined,
  triggeredAt: number,
): Promise<unknown[]> {
  const [noun = '', verb] = type.split('.');
  const issueId = textAt(data, 'issue', 'id');
  if (issueId && textAt(data, 'changelog', 'id')) return [issueId, data.changelog];
  const entity = noun === 'issue_link' ? data : data[noun];
  const byContent = [entity, data.mentionedAccountIds];
  const byTime = [data, timestamp ?? hourOf(triggeredAt)];
  const comesOrGoes =
    (verb === 'created' || verb === 'deleted') && (textAt(entity, 'id') ?? textAt(entity, 'accountId'));
  if (!comesOrGoes) return textAt(entity, 'updated') ? byContent : byTime;
  if (noun !== 'user') return byContent;
  // An account can come and go many times under one id. Version 0.1.0 stored the first time by its content alone.
  const storedAt = await selectOccurredAt(derivedId('msg', type, ...byContent));
  const isStored =
    storedAt !== undefined && (timestamp ? storedAt === timestamp : hourOf(storedAt) === hourOf(triggeredAt));
  return isStored ? byContent : byTime;
}
