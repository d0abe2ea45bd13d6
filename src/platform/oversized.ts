// Zod checks every item of a list before it counts them. This counts first, so that a huge input costs only its reading.
import type { z } from 'zod';
import { isObject } from './json';

/** Nearer to its limit, a value is left to its schema, which has better words and finds the other problems too. */
const FAR_BEYOND = 2;
/** In all the lists and objects that a schema looks into. A full bulk request of messages has up to 33,000. */
const MOST_ITEMS = 40_000;

interface Oversized {
  path: (string | number)[];
  message: string;
}

/** The first part that is far larger than its schema allows. A record states its limit as `meta({ maxProperties })`. */
export function findOversized(root: z.core.$ZodType, input: unknown): Oversized | undefined {
  let itemsLeft = MOST_ITEMS;

  function visit(schema: z.core.$ZodType, value: unknown, path: Oversized['path']): Oversized | undefined {
    const { def } = (schema as z.core.$ZodTypes)._zod;
    if ('innerType' in def) return visit(def.innerType, value, path);
    if (def.type === 'pipe') return visit(def.in._zod.def.type === 'transform' ? def.out : def.in, value, path);
    if (def.type === 'union') return first(def.options, (option) => visit(option, value, path));
    const beyond = (size: number, most: number, unit: string): Oversized | undefined =>
      size > most * FAR_BEYOND ? { path, message: `This may have at most ${most} ${unit}.` } : undefined;
    const within = (
      items: object,
      most: number,
      schemaOf: (name: string) => z.core.$ZodType | undefined,
    ): Oversized | undefined => {
      const size = Array.isArray(items) ? items.length : Object.keys(items).length;
      itemsLeft -= size;
      const tooMany = { path, message: `A request may have at most ${MOST_ITEMS} items, apart from its payloads.` };
      return (
        beyond(size, most, 'items') ??
        (itemsLeft < 0 ? tooMany : undefined) ??
        first(Object.entries(items), ([name, item]) => {
          const part = schemaOf(name);
          return part && visit(part, item, [...path, Array.isArray(items) ? Number(name) : name]);
        })
      );
    };
    if (def.type === 'string' && typeof value === 'string')
      return beyond(value.trim().length, maxLengthOf(def), 'characters');
    if (def.type === 'array' && Array.isArray(value) && !takesAnything(def.element))
      return within(value, maxLengthOf(def), () => def.element);
    if (def.type === 'record' && isObject(value) && !takesAnything(def.valueType))
      return within(value, Number((schema as z.ZodType).meta()?.maxProperties ?? Infinity), () => def.valueType);
    if (def.type === 'object' && isObject(value))
      return within(value, Infinity, (name) => (Object.hasOwn(def.shape, name) ? def.shape[name] : undefined));
    return undefined;
  }

  return visit(root, input, []);
}

const takesAnything = (schema: z.core.$ZodType): boolean => schema._zod.def.type === 'unknown';

function maxLengthOf({ checks = [] }: z.core.$ZodTypeDef): number {
  const limits = (checks as z.core.$ZodChecks[]).map(({ _zod: { def } }) =>
    def.check === 'max_length' ? def.maximum : Infinity,
  );
  return Math.min(...limits);
}

function first<Item>(items: readonly Item[], find: (item: Item) => Oversized | undefined): Oversized | undefined {
  for (const item of items) {
    const found = find(item);
    if (found) return found;
  }
  return undefined;
}
