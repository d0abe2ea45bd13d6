// Atlassian Document Format. The sender's text only ever goes into text nodes, so it cannot format, link or mention.
import { JiraError } from '../../../platform/jira';
import type { JsonObject } from '../../../platform/json';
import type { Task } from './operation';

/** Jira's limit for a description or a comment. Whether it counts the text or the document's JSON is not documented. */
const MAX_DOCUMENT_LENGTH = 32_767;

const textNode = (text: string): JsonObject => ({ type: 'text', text });
const codeBlockOf = (text: string): JsonObject => ({ type: 'codeBlock', content: [textNode(text)] });
const roomLeftBy = (document: JsonObject): number => MAX_DOCUMENT_LENGTH - JSON.stringify(document).length;

function paragraphOf(text: string): JsonObject {
  const content = text.split('\n').flatMap((line) => [{ type: 'hardBreak' }, textNode(line)]);
  return { type: 'paragraph', content: content.slice(1) };
}

export function provenanceOf({ source, id }: Task<unknown>): string {
  return `through the Hookline source "${source}" (${id})`;
}

/**
 * Writes the text, and below it a line that names the requester and the action. A line break takes about 45
 * characters of JSON in a paragraph and two in a code block. A text is cut only once Jira has refused it whole.
 */
export async function writeSigned<Result>(
  given: string | undefined,
  task: Task<unknown>,
  write: (document: JsonObject) => Promise<Result>,
): Promise<Result> {
  const text = (given ?? '').replace(/\r\n?/g, '\n');
  const paragraphs = text.split(/\n{2,}/).filter(Boolean);
  const usual = signed(paragraphs.map(paragraphOf), task);
  if (roomLeftBy(usual) >= 0) return write(usual);
  const compact = signed([codeBlockOf(text)], task);
  try {
    return await write(compact);
  } catch (error) {
    const mayBeTooLong = error instanceof JiraError && [400, 413].includes(error.status) && roomLeftBy(compact) < 0;
    if (!mayBeTooLong) throw error;
    return write(cutToFit(text, task));
  }
}

function signed(blocks: JsonObject[], task: Task<unknown>): JsonObject {
  const requester = { type: 'mention', attrs: { id: task.requesterId } };
  const signature = {
    type: 'paragraph',
    content: task.requesterId
      ? [textNode('Requested by '), requester, textNode(` ${provenanceOf(task)}`)]
      : [textNode(`Requested ${provenanceOf(task)}`)],
  };
  return { type: 'doc', version: 1, content: [...blocks, signature] };
}

function cutToFit(text: string, task: Task<unknown>): JsonObject {
  const cutAt = (length: number): JsonObject => {
    const notice = `Jira has no room for the last ${text.length - length} characters. The action in Hookline holds the whole text.`;
    return signed([codeBlockOf(text.slice(0, length)), paragraphOf(notice)], task);
  };
  let room = roomLeftBy(cutAt(0));
  let length = 0;
  for (const character of text) {
    room -= JSON.stringify(character).length - '""'.length;
    if (room < 0) break;
    length += character.length;
  }
  return cutAt(length);
}
