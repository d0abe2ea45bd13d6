import { z } from 'zod';
import { LIFETIME_MS, type Lifetime, NOTE_LIMITS, SENT_STATES } from './types';

const { titleChars, partChars, parts } = NOTE_LIMITS;

/** Any text will do: an id of the wrong shape is not found, like any other that does not exist. */
const id = z.string().transform((text) => (/^note_[0-9a-f]{32}$/.test(text) ? text : ''));
const accountId = z.string().regex(/^[\w:-]{1,128}$/, 'This is not an account id.');
const verifier = z.string().regex(/^[A-Za-z0-9+/]{43}=$/, 'A verifier is 32 bytes, in base64.');
const key = z
  .string()
  .trim()
  .toUpperCase()
  .max(255)
  .regex(/^[\w-]*$/, 'This is not a Jira key.');
const iterator = z
  .string()
  .max(300)
  .regex(/^[\w.-]*$/, 'This is not an iterator that a list returned.')
  .nullish();
const page = { limit: z.int().min(1).max(100).default(20), iterator };

export const noteIdInput = z.object({ id });

export const startInput = z.object({
  recipientId: accountId,
  title: z
    .string()
    .trim()
    .max(titleChars, `A title may have at most ${titleChars} characters.`)
    .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'A title is one line of text.')
    .optional(),
  format: z.literal(1, 'This format of note is not known. Reload the page.'),
  parts: z.int().min(1).max(parts, 'The note is too large. An attachment may have at most 500 KB.'),
});

export const partInput = z.object({
  id,
  index: z.int().min(0),
  data: z
    .string()
    .max(partChars, `A part may have at most ${partChars} characters.`)
    .regex(/^[A-Za-z0-9+/]+={0,2}$/, 'A part is base64 text.'),
});

export const sendInput = z.object({ id, verifier, lifetime: z.enum(Object.keys(LIFETIME_MS) as Lifetime[]) });

export const openInput = z.object({ id, verifier });

export const listInput = z.object({ box: z.enum(['received', 'sent']), ...page });

const auditFilter = z.object({
  accountId: accountId.optional(),
  issueKey: key.optional(),
  projectKey: key.optional(),
  state: z.enum(SENT_STATES).optional(),
});

export const auditInput = auditFilter.extend(page);

export const exportInput = auditFilter.extend({ iterator });
