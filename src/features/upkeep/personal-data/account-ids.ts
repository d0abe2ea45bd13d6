// Finding Atlassian account ids in stored text. Pure.
import { unique } from '../../../platform/collections';
import { isObject, type JsonObject, listAt, parsedOrNothing, valueAt } from '../../../platform/json';

/** What Atlassian puts in place of an account that is gone. It must never be reported. */
export const UNKNOWN_ACCOUNT = 'unknown';

const ID_CHARACTERS = /^[\w:-]{6,128}$/;
/** A form that nothing else has. Older ids are 24 hex digits, as many other systems' are. */
const UNMISTAKABLE_ID = /(?<!\d)\d{5,6}:[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;
const WIKI_MENTION = /(?<=\[~accountid:)[\w:-]+(?=\])/g;
const ID_KEY = /(accountIds?|^atlassianId)$/i;
const USER_FIELDS: unknown[] = ['assignee', 'reporter', 'creator'];

export function isAccountId(value: unknown): value is string {
  return typeof value === 'string' && value !== UNKNOWN_ACCOUNT && ID_CHARACTERS.test(value);
}

/**
 * In the site's own data an id is also known by where it stands. In anyone else's only its form counts:
 * an `accountId` there may be a customer number, which is not Atlassian's to be told.
 */
export function accountIdsIn(text: string, isOwn: boolean): string[] {
  const byForm = [...(text.match(UNMISTAKABLE_ID) ?? []), ...(text.match(WIKI_MENTION) ?? [])];
  const byPlace = isOwn ? objectsIn(parsedOrNothing(text)).flatMap(idsOfObject) : [];
  return unique([...byForm, ...byPlace].filter(isAccountId));
}

function idsOfObject(object: JsonObject): unknown[] {
  return [
    ...Object.keys(object).flatMap((key) => (ID_KEY.test(key) ? [object[key], ...listAt(object, key)] : [])),
    ...(USER_FIELDS.includes(object.fieldId ?? object.field) ? [object.from, object.to] : []),
    ...(object.type === 'mention' ? [valueAt(object, 'attrs', 'id')] : []),
  ];
}

/** Without recursion, since a payload may be nested deeper than the stack. */
export function objectsIn(root: unknown): JsonObject[] {
  const values = [root];
  for (const value of values)
    if (typeof value === 'object' && value !== null) for (const member of Object.values(value)) values.push(member);
  return values.filter(isObject);
}
