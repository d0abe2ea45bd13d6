import { z } from 'zod';
import { DEFAULT_OPTIONS, type EndpointOptions } from '../model/endpoint';
import { expressionInput } from '../transform/expression-input';

const DAY_SECONDS = 24 * 3600;

/** An option that is left out stays as it is. Null turns it off, or restores its default where it cannot be off. */
export const optionsInput = z.strictObject({
  transform: expressionInput.nullish(),
  condition: expressionInput.nullish(),
  projects: z
    .array(
      z
        .string()
        .trim()
        .toUpperCase()
        .regex(/^[A-Z0-9_]{1,64}$/, "Give a project's key or id."),
    )
    .min(1)
    .max(200)
    .nullish(),
  coalesce: z
    .strictObject({
      quietSeconds: z.number().min(0).max(900).default(5),
      maxSeconds: z.number().min(0).max(3600).default(30),
    })
    .refine((window) => window.maxSeconds >= window.quietSeconds, 'maxSeconds must be at least quietSeconds.')
    .nullish(),
  retrySeconds: z
    .array(
      z
        .number()
        .min(0)
        .max(7 * DAY_SECONDS),
    )
    .max(30)
    .nullish(),
  timeoutSeconds: z.number().min(1).max(30).nullish(),
  method: z.enum(['POST', 'PUT', 'PATCH']).nullish(),
  cascadeDeletes: z.boolean().nullish(),
  ordered: z.boolean().nullish(),
  delaySeconds: z
    .number()
    .min(0)
    .max(7 * DAY_SECONDS)
    .nullish(),
  batch: z
    .strictObject({ maxEvents: z.int().min(1).max(1000), maxSeconds: z.number().min(0).max(DAY_SECONDS) })
    .nullish(),
} satisfies Record<keyof EndpointOptions, z.ZodType>);

export type OptionsInput = z.output<typeof optionsInput>;

export function withOptions(current: EndpointOptions, input: OptionsInput | null | undefined): EndpointOptions {
  if (input === null) return DEFAULT_OPTIONS;
  const given = Object.entries(input ?? {})
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [
      name,
      value ?? (name === 'coalesce' ? null : DEFAULT_OPTIONS[name as keyof EndpointOptions]),
    ]);
  return { ...current, ...Object.fromEntries(given) };
}
