import { z } from 'zod';
import { uidInput } from '../../../endpoints/endpoint-input';
import { wireBytes } from '../../../platform/text';
import { schemaProblem } from './json-schema';

export const MAX_SCHEMA_BYTES = 50_000;

const schemasInput = z
  .record(
    z.string().regex(/^\d{1,6}$/, 'Give schemas by version number, as in {"1": {"type": "object"}}.'),
    z.record(z.string(), z.unknown()),
  )
  .refine((schemas) => wireBytes(schemas) <= MAX_SCHEMA_BYTES, {
    error: `A type's schemas may take at most ${MAX_SCHEMA_BYTES} bytes.`,
    abort: true,
  })
  .superRefine((schemas, context) => {
    for (const [version, schema] of Object.entries(schemas)) {
      const message = schemaProblem(schema);
      if (message) context.addIssue({ code: 'custom', path: [version], message });
    }
  });

const descriptionInput = z.string().max(5000);

/** A field that is left out stays as it is; null clears it. */
export const eventTypeChangeInput = z.object({
  description: descriptionInput.optional(),
  archived: z.boolean().optional(),
  deprecated: z.boolean().optional(),
  schemas: schemasInput.nullish(),
  groupName: uidInput.nullish(),
  featureFlags: z.array(uidInput).max(10).nullish(),
});

export const eventTypeInput = eventTypeChangeInput.extend({ description: descriptionInput });
export const newEventTypeInput = eventTypeInput.extend({ name: uidInput });

export type EventTypeChangeInput = z.output<typeof eventTypeChangeInput>;
