// The OpenAPI document's `components.schemas`, from whose names a generated client takes those of its types.
import { z } from 'zod';
import { isObject, type JsonObject } from '../platform/json';

const PLACE = '#/components/schemas/';

/** "Get an endpoint's headers, the sensitive ones by name only" gives EndpointHeaders. */
export function typeNameOf(summary: string): string {
  const words = summary.replace(/,.*|'s?\b|^(Get|List) /g, '').match(/[A-Za-z]+/g) ?? [];
  return words
    .filter((word) => !/^(an?|the)$/.test(word))
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('');
}

export class NamedSchemas {
  readonly all: Record<string, JsonObject> = {};
  readonly #names = new Map<string, string>();

  /** A reference to the schema. It is called by the `id` in its `meta`, by the name of an equal one, or else `name`. */
  refer(schema: z.ZodType, io: 'input' | 'output', name: string): JsonObject {
    const text = JSON.stringify(z.toJSONSchema(schema, { io, unrepresentable: 'any' }));
    const { $schema: _dialect, $defs = {}, ...described } = JSON.parse(text.replaceAll('"#/$defs/', `"${PLACE}`));
    Object.assign(this.all, $defs);
    const { data, iterator, prevIterator } = described.properties ?? {};
    if (!(iterator && prevIterator && isObject(data?.items))) return this.#add(described, name);
    data.items = this.#add(data.items, name);
    return this.#add(described, `ListResponse${data.items.$ref.slice(PLACE.length)}`);
  }

  #add(schema: JsonObject, wanted: string): JsonObject {
    if (schema.$ref) return { $ref: schema.$ref };
    const text = JSON.stringify(schema);
    let name = this.#names.get(text);
    if (!name) {
      name = wanted;
      for (let number = 2; name in this.all; number++) name = `${wanted}${number}`;
      this.#names.set(text, name);
      this.all[name] = schema;
    }
    return { $ref: PLACE + name };
  }
}
