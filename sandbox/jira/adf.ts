import { z } from 'zod';

const inline = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('text'), text: z.string().min(1) }),
  z.strictObject({ type: z.literal('hardBreak') }),
  z.strictObject({
    type: z.literal('mention'),
    attrs: z.strictObject({ id: z.string(), text: z.string().optional() }),
  }),
]);

/** The part of Atlassian Document Format that the sandbox knows. As in Jira, an empty text node is invalid. */
export const adfDocument = z.strictObject({
  type: z.literal('doc'),
  version: z.literal(1),
  content: z.array(z.strictObject({ type: z.literal('paragraph'), content: z.array(inline) })).min(1),
});
