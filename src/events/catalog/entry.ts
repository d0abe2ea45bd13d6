import { z } from 'zod';
import type { Envelope } from '../../model/message';
import type { JsonObject } from '../../platform/json';

export interface CatalogEntry {
  type: string;
  description: string;
  /** Describes the default body for receivers. No event is ever refused for not fitting it. */
  schema: z.ZodType;
  example: Envelope;
}

/** A member of `data`, or of an object in it. */
export interface Field {
  schema: z.ZodType;
  example: unknown;
}

export type Fields = Record<string, Field>;

export const text = (example: string): Field => ({ schema: z.string(), example });
export const number = (example: number): Field => ({ schema: z.number(), example });
export const flag = (example: boolean): Field => ({ schema: z.boolean(), example });
export const anything = (example: unknown): Field => ({ schema: z.unknown(), example });
export const list = (item: Field): Field => ({ schema: z.array(item.schema), example: [item.example] });
export const optional = (field: Field): Field => ({ ...field, schema: field.schema.nullish() });
/** In the schema, but not in the example. */
export const sometimes = (field: Field): Field => ({ schema: field.schema.nullish(), example: undefined });

/** Unknown members are allowed, so that a new one breaks no receiver's validation. */
export function object(fields: Fields): Field {
  const entries = Object.entries(fields);
  return {
    schema: z.looseObject(Object.fromEntries(entries.map(([name, field]) => [name, field.schema]))),
    example: Object.fromEntries(
      entries.flatMap(([name, { example }]) => (example === undefined ? [] : [[name, example]])),
    ),
  };
}

export const EXAMPLE_TIME = '2026-03-02T09:30:00.000Z';

const site = object({
  url: text('https://example.atlassian.net'),
  cloudId: text('5b1f3c0e-7a52-4d0b-9c57-2f6a8e41d9b3'),
});

export function entry(type: string, description: string, fields: Fields): CatalogEntry {
  const data = object({ ...fields, site });
  return {
    type,
    description,
    schema: z.object({ type: z.literal(type), timestamp: z.iso.datetime(), data: data.schema }),
    example: { type, timestamp: EXAMPLE_TIME, data: data.example as JsonObject },
  };
}
