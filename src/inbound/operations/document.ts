// Atlassian Document Format. The sender's text only ever goes into text nodes, so it cannot format, link or mention.
import type { JsonObject } from '../../platform/json';
import type { Task } from './operation';

const textNode = (text: string): JsonObject => ({ type: 'text', text });

function paragraphOf(text: string): JsonObject {
  const content = text.split('\n').flatMap((line) => [{ type: 'hardBreak' }, textNode(line)]);
  return { type: 'paragraph', content: content.slice(1) };
}

export function provenanceOf({ source, id }: Task<unknown>): string {
  return `through the Hookline source "${source}" (${id})`;
}

/** The text, and below it a line that names the requester and the action. */
export function signedDocument(text: string | undefined, task: Task<unknown>): JsonObject {
  const paragraphs = (text ?? '')
    .replace(/\r\n?/g, '\n')
    .split(/\n{2,}/)
    .filter(Boolean)
    .map(paragraphOf);
  const requester = { type: 'mention', attrs: { id: task.requesterId } };
  const signature = {
    type: 'paragraph',
    content: [textNode('Requested by '), requester, textNode(` ${provenanceOf(task)}`)],
  };
  return { type: 'doc', version: 1, content: [...paragraphs, signature] };
}
