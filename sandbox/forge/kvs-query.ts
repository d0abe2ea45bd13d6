import { KVS_LIMITS } from '../../src/platform/forge-limits';
import type { EntitySchema } from './manifest';

export class KvsRefusal extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export interface Stored {
  space: string;
  key: string;
  value: unknown;
  createdAt: number;
  updatedAt: number;
  expiresAt?: number;
}

interface Condition {
  property?: string;
  condition: string;
  values: (string | number)[];
}

export interface Query {
  where?: Condition[];
  indexName?: string;
  partition?: unknown[];
  range?: Condition;
  filters?: { and?: Condition[]; or?: Condition[] };
  sort?: 'ASC' | 'DESC';
  limit?: number;
  after?: string;
  cursor?: string;
}

type Value = string | number;

const CONDITIONS: Record<string, (value: Value, first: Value, second: Value) => boolean> = {
  EQUAL_TO: (value, first) => value === first,
  NOT_EQUAL_TO: (value, first) => value !== first,
  GREATER_THAN: (value, first) => value > first,
  GREATER_THAN_EQUAL_TO: (value, first) => value >= first,
  LESS_THAN: (value, first) => value < first,
  LESS_THAN_EQUAL_TO: (value, first) => value <= first,
  BETWEEN: (value, first, second) => value >= first && value <= second,
  BEGINS_WITH: (value, first) => String(value).startsWith(String(first)),
  EXISTS: (value) => value !== undefined,
  NOT_EXISTS: (value) => value === undefined,
};

function holds({ condition, values }: Condition, value: unknown): boolean {
  const test = CONDITIONS[condition];
  if (!test)
    throw new KvsRefusal(400, 'INVALID_FILTER_CONDITION', `The sandbox does not know the condition ${condition}.`);
  return test(value as Value, values[0] as Value, values[1] as Value);
}

const attribute = (entry: Stored, name = ''): unknown => (entry.value as Record<string, unknown>)[name];

export function queryKeys(entries: Stored[], query: Query): object {
  const found = entries.filter((entry) => (query.where ?? []).every((condition) => holds(condition, entry.key)));
  return page(
    found.sort((a, b) => (a.key < b.key ? -1 : 1)),
    query,
  );
}

export function queryEntities(entries: Stored[], schema: EntitySchema, query: Query): object {
  const indexes = (schema.indexes ?? []).map((index) =>
    typeof index === 'string' ? { name: index, range: [index], partition: [] } : index,
  );
  const index = indexes.find(({ name }) => name === query.indexName);
  if (!index)
    throw new KvsRefusal(400, 'INVALID_ENTITY_INDEX', `The entity ${schema.name} has no index ${query.indexName}.`);
  const partition = index.partition ?? [];
  if (partition.length !== (query.partition?.length ?? 0))
    throw new KvsRefusal(
      400,
      'INVALID_PARTITION',
      `The index ${index.name} needs ${partition.length} partition values.`,
    );
  const rangeOf = (entry: Stored): Value => attribute(entry, index.range[0]) as Value;
  const { and = [], or } = query.filters ?? {};
  const found = entries
    .filter(
      (entry) =>
        rangeOf(entry) !== undefined &&
        partition.every((name, place) => attribute(entry, name) === query.partition?.[place]),
    )
    .filter((entry) => !query.range || holds(query.range, rangeOf(entry)))
    .filter((entry) => {
      const passes = (filter: Condition): boolean => holds(filter, attribute(entry, filter.property));
      return and.every(passes) && (or?.some(passes) ?? true);
    })
    .sort((a, b) => (rangeOf(a) < rangeOf(b) || (rangeOf(a) === rangeOf(b) && a.key < b.key) ? -1 : 1));
  return page(query.sort === 'DESC' ? found.reverse() : found, query);
}

function page(found: Stored[], { limit = 10, after, cursor = after }: Query): object {
  if (limit > KVS_LIMITS.queryPage)
    throw new KvsRefusal(400, 'LIST_QUERY_LIMIT_EXCEEDED', `A page holds at most ${KVS_LIMITS.queryPage} values.`);
  const start = Number(cursor ?? 0);
  const data = found.slice(start, start + limit).map(({ key, value }) => ({ key, value }));
  return { data, cursor: start + limit < found.length ? String(start + limit) : undefined };
}

const FITS_TYPE: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === 'string' && value.trim() !== '',
  boolean: (value) => typeof value === 'boolean',
  integer: (value) => Number.isInteger(value) && Math.abs(value as number) < 2 ** 31,
  float: (value) => typeof value === 'number',
  any: () => true,
};

export function checkEntity(schema: EntitySchema, value: unknown): void {
  for (const [name, member] of Object.entries(value as object)) {
    const type = schema.attributes[name]?.type;
    if (!type || !FITS_TYPE[type]?.(member))
      throw new KvsRefusal(400, 'INVALID_ENTITY_VALUE', `${name} does not fit the entity ${schema.name}.`);
  }
}
