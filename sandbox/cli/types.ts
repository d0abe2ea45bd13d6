import { z } from 'zod';
import type { CatalogEntry } from '../../src/events/catalog/entry';
import { CATALOG } from '../../src/features/event-types';

type Schema = z.core.JSONSchema.JSONSchema;

const HEADER = `// Hookline's events, as \`hookline types\` prints them. They describe the default body, before any transform.
// An object may have more members than are listed, and a later version may add events.`;

const HELPERS = `export type HooklineEventType = HooklineEvent['type'];

/** One event by its type, as in EventOf<'issue.created'>. */
export type EventOf<Type extends HooklineEventType> = Extract<HooklineEvent, { type: Type }>;

/** The body at an endpoint with the option batch. */
export interface HooklineBatch {
  type: 'batch';
  timestamp: string;
  /** posted has the places among events of those that a program posted. */
  data: { events: HooklineEvent[]; posted?: number[] };
}`;

const pascalCase = (name: string): string => name.replace(/(?:^|[._])(\w)/g, (_all, first) => first.toUpperCase());
const eventName = (type: string): string => `${pascalCase(type)}Event`;
const indented = (text: string): string => text.replace(/^/gm, '  ');
const literal = (value: unknown): string => JSON.stringify(value).replaceAll('"', "'");

/** Prints the part of JSON Schema that the catalog uses. An object directly in `data` is declared once, under its name. */
class Printer {
  readonly shared = new Map<string, string>();

  event({ type, description, schema }: CatalogEntry): string {
    const body = this.#typeOf(z.toJSONSchema(schema), []);
    return `/** ${description} */\nexport interface ${eventName(type)} ${body}`;
  }

  #typeOf(schema: Schema, path: string[]): string {
    if (schema.const !== undefined) return literal(schema.const);
    if (schema.enum) return schema.enum.map(literal).join(' | ');
    const choices =
      schema.anyOf ??
      schema.oneOf ??
      (Array.isArray(schema.type) ? schema.type.map((type) => ({ ...schema, type })) : undefined);
    if (choices) {
      const types = choices.map((choice) => this.#typeOf(choice, path));
      return types.includes('unknown') ? 'unknown' : types.join(' | ');
    }
    if (schema.type === 'array') return `Array<${this.#typeOf((schema.items ?? {}) as Schema, path)}>`;
    if (schema.type === 'object') return this.#named(this.#objectOf(schema, path), path);
    return schema.type === 'integer' ? 'number' : String(schema.type ?? 'unknown');
  }

  #objectOf({ properties = {}, required = [], additionalProperties }: Schema, path: string[]): string {
    const members = Object.entries(properties).map(([name, member]) => {
      const key = /^[a-z_]\w*$/i.test(name) ? name : literal(name);
      return `${key}${required.includes(name) ? '' : '?'}: ${this.#typeOf(member as Schema, [...path, name])};`;
    });
    // The schema must leave out a changelog item's `toString`, which would then be typed as the inherited function.
    if ('fromString' in properties) members.push('toString?: string | null;');
    // Not on `data` itself, where it would let any event's members be read before narrowing.
    if (additionalProperties && path.length > 1) members.push('[member: string]: unknown;');
    return `{\n${indented(members.join('\n'))}\n}`;
  }

  #named(body: string, [, member, deeper]: string[]): string {
    if (member === undefined || deeper !== undefined) return body;
    const [same] = [...this.shared].find(([, declared]) => declared === body) ?? [];
    const name = same ?? `Hookline${pascalCase(member)}`;
    if (!same && this.shared.has(name)) return body;
    this.shared.set(name, body);
    return name;
  }
}

/** TypeScript that imports nothing. */
export function eventTypes(): string {
  const printer = new Printer();
  const events = CATALOG.map((entry) => printer.event(entry));
  const union = CATALOG.map(({ type }) => `| ${eventName(type)}`).join('\n');
  return [
    HEADER,
    `/** Check its type, and its data is narrowed to match. */\nexport type HooklineEvent =\n${indented(union)};`,
    HELPERS,
    ...events,
    ...[...printer.shared].map(([name, body]) => `export interface ${name} ${body}`),
  ].join('\n\n');
}
