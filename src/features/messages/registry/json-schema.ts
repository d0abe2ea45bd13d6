import { runInNewContext } from 'node:vm';
import { dereference, type Schema, type SchemaDraft, Validator } from '@cfworker/json-schema';
import { z } from 'zod';
import { isObject, type JsonObject } from '../../../platform/json';
import { type FieldProblem, Refusal } from '../../../platform/refusal';
import { clip } from '../../../platform/text';
import { SECOND } from '../../../platform/time';
import type { EventTypeDefinition } from '../types';

/** For all the payloads of a request. A pattern can take exponential time. */
const CHECK_MS = 2 * SECOND;

const isPattern = (text: string): boolean => {
  try {
    return Boolean(new RegExp(text, 'u'));
  } catch {
    return false;
  }
};
const pattern = z.string().refine(isPattern, 'This is not a valid regular expression.');
const typeName = z.enum(['object', 'array', 'string', 'number', 'integer', 'boolean', 'null']);
const subschema = z.custom((value) => isObject(value) || typeof value === 'boolean', 'Give a schema.');
const each = (names: string, schema: z.ZodType): Record<string, z.ZodType> =>
  Object.fromEntries(names.split(' ').map((name) => [name, schema]));

/** The validator takes a malformed keyword without complaint, and then refuses or passes every payload. */
const keywords = z
  .object({
    type: z.union([typeName, z.array(typeName)], 'Give a JSON type, such as "object", or a list of them.'),
    required: z.array(z.string()),
    pattern,
    patternProperties: z.record(pattern, subschema),
    ...each('enum examples', z.array(z.unknown())),
    ...each('properties definitions $defs', z.record(z.string(), subschema)),
    ...each('allOf anyOf oneOf prefixItems', z.array(subschema)),
    ...each('not if then else contains additionalProperties', subschema),
    ...each('minimum maximum multipleOf minLength maxLength minItems maxItems', z.number()),
  })
  .partial();

/** Why this cannot serve as a JSON Schema; nothing if it can. No reference is ever fetched. */
export function schemaProblem(schema: JsonObject): string | undefined {
  try {
    const lookup = dereference(structuredClone(schema));
    for (const part of Object.values(lookup)) {
      if (typeof part === 'boolean') continue;
      const [issue] = keywords.safeParse(part).error?.issues ?? [];
      if (issue) return `${issue.path.join('.')}: ${issue.message}`;
      if (part.$ref && lookup[part.__absolute_ref__ ?? ''] === undefined)
        return `The reference ${clip(part.$ref, 200)} does not point into this schema.`;
    }
    return undefined;
  } catch (error) {
    return clip((error as Error).message, 200);
  }
}

export function currentSchema({ schemas }: EventTypeDefinition): JsonObject | undefined {
  return Object.entries(schemas ?? {})
    .sort(([a], [b]) => Number(a) - Number(b))
    .at(-1)?.[1];
}

function draftOf({ $schema }: Schema): SchemaDraft {
  const name = String($schema);
  if (name.includes('draft-04')) return '4';
  return (['2020-12', '2019-09'] as const).find((draft) => name.includes(draft)) ?? '7';
}

/** Gives a function that finds the first place where a payload does not fit. Call it inside `withinCheckTime`. */
export function payloadChecker(schema: JsonObject): (payload: unknown) => FieldProblem | undefined {
  const validator = new Validator(schema, draftOf(schema));
  return (payload) => {
    const { errors } = validator.validate(payload);
    // The errors lead from the root down to the cause, whose last word may only be "false boolean schema".
    const cause = errors.findLast(({ keyword }) => keyword !== 'false') ?? errors[0];
    if (!cause) return undefined;
    const path = cause.instanceLocation.split('/').slice(1).map(decodeURIComponent);
    return { path, message: `It does not fit the event type's schema: ${clip(cause.error, 300)}` };
  };
}

export function withinCheckTime<T>(check: () => T): T {
  try {
    return runInNewContext('check()', { check }, { timeout: CHECK_MS });
  } catch (error) {
    const { code, message } = error as Error & { code?: string };
    const cause = code === 'ERR_SCRIPT_EXECUTION_TIMEOUT' ? `it took over ${CHECK_MS / SECOND} s` : clip(message, 200);
    throw new Refusal('invalid', `The payload could not be checked against its event type's schema: ${cause}.`);
  }
}
