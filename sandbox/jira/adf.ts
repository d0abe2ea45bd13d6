import { z } from 'zod';
import { JIRA_LIMITS } from './limits';

const text = z.strictObject({ type: z.literal('text'), text: z.string().min(1) });

const inline = z.discriminatedUnion('type', [
  text,
  z.strictObject({ type: z.literal('hardBreak') }),
  z.strictObject({
    type: z.literal('mention'),
    attrs: z.strictObject({ id: z.string(), text: z.string().optional() }),
  }),
]);

const block = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('paragraph'), content: z.array(inline) }),
  z.strictObject({ type: z.literal('codeBlock'), content: z.array(text) }),
]);

/** The part of Atlassian Document Format that the sandbox knows. As in Jira, an empty text node is invalid. */
export const adfDocument = z
  .strictObject({ type: z.literal('doc'), version: z.literal(1), content: z.array(block).min(1) })
  .refine((document) => JSON.stringify(document).length <= JIRA_LIMITS.richTextCharacters, 'CONTENT_LIMIT_EXCEEDED');
