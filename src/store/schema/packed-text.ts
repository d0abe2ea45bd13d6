// A packed text is a marker, deflated text in base64, a colon, and a tail that SQL appends.
import { deflateRawSync, inflateRawSync } from 'node:zlib';

const MARKER = '~z1:';
/** More than any stored payload, so that a text which only looks packed cannot fill the memory. */
const MOST_BYTES = 2 * 1024 * 1024;

/**
 * What most events have in common, the commonest last. An event is too short for deflate to learn this from it.
 * Stored rows depend on every byte: another dictionary needs another marker.
 */
const DICTIONARY = Buffer.from(
  [
    '"worklog":{"timeSpentSeconds":"attachment":{"fileName":"mimeType":"version":{"sprint":{"issueId":"projectId":',
    '"mentionedAccountIds":["jsdPublic":true,"updateAuthor":{"description":"priority":{"labels":["parent":{',
    '"displayName":"emailAddress":"avatarUrls":{"48x48":"https://"self":"https://.atlassian.net/rest/api/2/',
    '"iconUrl":"subtask":false,"hierarchyLevel":0,"projectTypeKey":"software","simplified":false,',
    '"statusCategory":{"id":2,"key":"new","colorName":"blue-gray","name":"In Progress"}"Done"',
    '"comment":{"id":"1000","author":{"accountId":"712020:"},"body":{"type":"doc","version":1,',
    '"content":[{"type":"paragraph","content":[{"type":"text","text":"',
    '"associatedUsers":[{"accountId":"557058:"}],"fieldtype":"custom","fieldId":"customfield_100',
    '{"type":"issue.created",{"type":"comment.created",',
    '{"type":"issue.updated","timestamp":"20Z","data":{"atlassianId":"","issue":{"id":"10","key":"',
    '","fields":{"summary":"","issuetype":{"id":"10001","name":"Task"},"project":{"id":"10000","key":"","name":"',
    '"},"status":{"id":"10000","name":"To Do"},"creator":{"accountId":""},"reporter":{"accountId":"',
    '"},"assignee":null,"created":"20+0000","updated":"20+0000"}},"changelog":{"id":"1',
    '","items":[{"field":"summary","fieldtype":"jira","fieldId":"summary","from":null,"fromString":"',
    '","to":null,"toString":""}]},"site":',
  ].join(''),
);

/** In the tail, characters that JSON never has bare stand for the usual parts of a site. */
const SHORTHAND = Object.entries({ '\t': '{"url":"https://', '\n': '.atlassian.net","cloudId":"' });

/** SQL that gives a JSON column's text as a tail. */
export function asTail(column: string): string {
  return SHORTHAND.reduce((text, [short, long]) => `replace(${text}, '${long}', '${short}')`, column);
}

export function looksPacked(text: string): boolean {
  return text.startsWith(MARKER);
}

export function packText(text: string): string {
  return `${MARKER}${deflateRawSync(text, { dictionary: DICTIONARY }).toString('base64').replace(/=+$/, '')}:`;
}

/** A text that was stored plain comes back as it is. */
export function unpackText(stored: string): string {
  const end = looksPacked(stored) ? stored.indexOf(':', MARKER.length) : -1;
  if (end < 0) return stored;
  try {
    const deflated = Buffer.from(stored.slice(MARKER.length, end), 'base64');
    const tail = SHORTHAND.reduce((text, [short, long]) => text.replaceAll(short, long), stored.slice(end + 1));
    return inflateRawSync(deflated, { dictionary: DICTIONARY, maxOutputLength: MOST_BYTES }) + tail;
  } catch {
    // Version 0.1.0 stored any posted text plain, whatever it began with.
    return stored;
  }
}

export function packedIfShorter(text: string): string {
  const packed = packText(text);
  return packed.length < Buffer.byteLength(text) ? packed : plainText(text);
}

/** Leaves a text plain, unless it would then be taken for a packed one. */
export function plainText(text: string): string {
  return looksPacked(text) ? packText(text) : text;
}
