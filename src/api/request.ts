// The parts of requests that many routes share.
import { z } from 'zod';
import { uidInput } from '../endpoints/endpoint-input';
import { isObject } from '../platform/json';
import { parseInput, Refusal } from '../platform/refusal';
import { timeInput } from '../platform/time-input';

export const pageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(250).default(50),
  iterator: z.string().optional().describe("A page's iterator or prevIterator."),
  order: z.enum(['ascending', 'descending']).optional(),
});

export const contentQuery = z.object({ with_content: z.stringbool().default(true) });

export const messageFilterQuery = z.object({
  before: timeInput.optional(),
  after: timeInput.optional(),
  event_types: z
    .string()
    .transform((text) => text.split(',').map((type) => type.trim()))
    .pipe(z.array(z.string().max(256)).max(200))
    .optional()
    .describe('Types, or families such as issue.*, joined by commas.'),
  channel: z.string().max(128).optional(),
  tag: z.string().max(128).optional(),
});

export const statusQuery = z.coerce
  .number()
  .int()
  .min(0)
  .max(4)
  .optional()
  .describe('0 success, 1 pending, 2 fail, 3 sending, 4 canceled.');

const NAMES_IN_SVIX_1 = { eventTypes: 'filterTypes', throttleRate: 'rateLimit' };

/** Also takes a body with the field names of Svix 1.x. They are in the schema only for the OpenAPI document. */
export function eitherVersion<Schema extends z.ZodObject>(schema: Schema): z.ZodType<z.output<Schema>> {
  const names = Object.entries(NAMES_IN_SVIX_1).filter(([name]) => name in schema.shape);
  const oldFields = names.map(([name, old]) => [old, schema.shape[name].describe(`${name}, as Svix 1.x calls it.`)]);
  return z.preprocess(
    (body) => {
      if (!isObject(body)) return body;
      const renamed = { ...body };
      for (const [name, old] of names) {
        if (body[name] == null && body[old] !== undefined) renamed[name] = body[old];
        delete renamed[old];
      }
      return renamed;
    },
    schema.extend(Object.fromEntries(oldFields)),
  ) as unknown as z.ZodType<z.output<Schema>>;
}

/** The uid for what a PUT creates or replaces. It keeps the name that it was addressed by, so a repeat finds it. */
export function uidForPut(name: string, uid: string | null | undefined, id: string | undefined): string | null {
  if (id === undefined && /^(app|ep)_[0-9a-f]{32}$/.test(name))
    throw new Refusal('not_found', 'Nothing has this id. To create something with PUT, name it by a uid.');
  return uid ?? (name === id ? null : parseInput(z.object({ uid: uidInput }), { uid: name }).uid);
}
