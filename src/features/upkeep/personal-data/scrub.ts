// Taking people out of stored text. Pure.
import { parse, stringify } from 'lossless-json';
import { type JsonObject, parsedOrNothing } from '../../../platform/json';
import { objectsIn, UNKNOWN_ACCOUNT } from './account-ids';

/** For each member that can hold an account id, the members beside it that describe that person. */
const DETAILS_BESIDE: Record<string, string[]> = {
  accountId: ['displayName', 'publicName', 'name', 'emailAddress', 'email', 'avatarUrls', 'timeZone', 'locale'],
  // A changelog item.
  from: ['fromString'],
  to: ['toString'],
  // A mention in Atlassian Document Format.
  id: ['text'],
};

/** Blanks the names, addresses and pictures that stand beside these ids. A text with none keeps its bytes. */
export function withoutDetails(text: string, accountIds: ReadonlySet<unknown>): string {
  const detailsOf = (object: JsonObject): string[] =>
    Object.entries(DETAILS_BESIDE)
      .flatMap(([key, details]) => (accountIds.has(object[key]) ? details : []))
      .filter((detail) => Object.hasOwn(object, detail) && object[detail] !== null);
  const plain = parsedOrNothing(text);
  if (!objectsIn(plain).some((object) => detailsOf(object).length > 0)) return text;
  // The slower parser keeps the digits of large numbers.
  const root = parsedOrNothing(text, parse) ?? plain;
  for (const object of objectsIn(root)) for (const detail of detailsOf(object)) object[detail] = null;
  try {
    return stringify(root) ?? text;
  } catch {
    // Nested too deep to write back. Its ids are still replaced.
    return text;
  }
}

/** Replaces these ids wherever they stand, also within a URL. They hold no character that a pattern treats specially. */
export function idRemover(accountIds: string[]): (text: string) => string {
  if (accountIds.length === 0) return (text) => text;
  const pattern = new RegExp(`(?:${accountIds.join('|').replaceAll(':', '(?::|%3[Aa])')})(?![\\w-])`, 'g');
  return (text) => text.replace(pattern, UNKNOWN_ACCOUNT);
}
