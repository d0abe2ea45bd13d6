import { KVS_LIMITS } from '../../src/platform/forge-limits';
import type { Shelf } from '../database/ledger';
import { checkEntity, KvsRefusal, type Query, queryEntities, queryKeys, type Stored } from './kvs-query';
import type { EntitySchema } from './manifest';
import { forgeError, type Platform, rateLimit } from './platform';

const KEY_SHAPE = /^(?!\s+$)[a-zA-Z0-9:._\s#-]+$/;
const TTL_UNIT_MS = { SECONDS: 1000, MINUTES: 60_000, HOURS: 3_600_000, DAYS: 86_400_000 };

interface KvsRequest extends Query {
  key: string;
  value?: unknown;
  entityName?: string;
  options?: { keyPolicy?: string; returnValue?: string; ttl?: { value: number; unit: keyof typeof TTL_UNIT_MS } };
}

/** Values, secrets and custom entities. Batches and transactions, which the app does not use, are refused. */
export class KvsService {
  readonly stored: Shelf<Stored>;
  readonly #takeRequest: () => boolean;
  readonly #takeUnits: Record<'read' | 'write', (units: number) => boolean>;

  constructor(private readonly platform: Platform) {
    this.stored = platform.ledger.shelf('kvs');
    this.#takeRequest = rateLimit(platform, KVS_LIMITS.requestsPerSecond, 1000);
    this.#takeUnits = {
      read: rateLimit(platform, KVS_LIMITS.unitsPerMinute, 60_000),
      write: rateLimit(platform, KVS_LIMITS.unitsPerMinute, 60_000),
    };
  }

  async handle(path: string, body: string): Promise<Response> {
    try {
      const [, area, action] = /^\/api\/v1\/(?:(secret|entity)\/)?(get|set|delete|query)$/.exec(path) ?? [];
      if (!action || (area === 'secret' && action === 'query'))
        throw new KvsRefusal(400, 'NOT_SUPPORTED', `The sandbox's KVS has no ${path}.`);
      if (!this.platform.manifest.permissions.scopes.includes('storage:app'))
        throw new KvsRefusal(403, 'FORBIDDEN', 'The scope storage:app is missing.');
      const request = JSON.parse(body) as KvsRequest;
      const schema = area === 'entity' ? this.#schemaOf(request.entityName) : undefined;
      const space = schema ? `entity.${schema.name}` : (area ?? 'value');
      if (action === 'query') return this.#query(space, schema, request);
      if (request.key.length > KVS_LIMITS.keyLength || !KEY_SHAPE.test(request.key))
        throw new KvsRefusal(400, 'INVALID_KEY', `The key ${request.key} is not allowed.`);
      if (action === 'get') return this.#get(space, request.key);
      if (action === 'set') return await this.#set(space, schema, request);
      this.#charge('write', 0);
      await this.stored.delete(`${space}/${request.key}`);
      return new Response(null, { status: 204 });
    } catch (error) {
      if (!(error instanceof KvsRefusal)) throw error;
      if (error.status === 400) this.platform.onViolation(`KVS: ${error.message}`);
      return forgeError(error.status, error.code, error.message);
    }
  }

  #schemaOf(name: string | undefined): EntitySchema {
    const schema = this.platform.manifest.app.storage?.entities.find((entity) => entity.name === name);
    if (!schema) throw new KvsRefusal(400, 'INVALID_ENTITY_TYPE', `The manifest has no entity ${name}.`);
    return schema;
  }

  /** An expired value stays readable for as long as Forge says that it may. */
  #isThere(entry: Stored | undefined): entry is Stored {
    return (
      entry !== undefined &&
      this.platform.clock.now() < (entry.expiresAt ?? Infinity) + KVS_LIMITS.expiredStillReadableSeconds * 1000
    );
  }

  #get(space: string, key: string): Response {
    const entry = this.stored.get(`${space}/${key}`);
    this.#charge('read', Buffer.byteLength(JSON.stringify(entry?.value ?? '')));
    if (!this.#isThere(entry)) throw new KvsRefusal(404, 'KEY_NOT_FOUND', 'There is no such key.');
    return Response.json(described(entry));
  }

  #query(space: string, schema: EntitySchema | undefined, query: Query): Response {
    const entries = this.stored.all().filter((entry) => entry.space === space && this.#isThere(entry));
    const text = JSON.stringify(schema ? queryEntities(entries, schema, query) : queryKeys(entries, query));
    this.#charge('read', Buffer.byteLength(text));
    return new Response(text);
  }

  async #set(
    space: string,
    schema: EntitySchema | undefined,
    { key, value, options = {} }: KvsRequest,
  ): Promise<Response> {
    if (value === undefined || value === null) throw new KvsRefusal(400, 'INVALID_VALUE', 'A value is required.');
    const bytes = Buffer.byteLength(JSON.stringify(value));
    if (bytes > (space === 'secret' ? KVS_LIMITS.secretBytes : KVS_LIMITS.valueBytes))
      throw new KvsRefusal(400, 'MAX_SIZE', `The value of ${key} is too large.`);
    if (depthOf(value) > KVS_LIMITS.valueDepth)
      throw new KvsRefusal(400, 'MAX_DEPTH', `The value of ${key} is nested too deeply.`);
    if (schema) checkEntity(schema, value);
    this.#charge('write', bytes);
    const found = this.stored.get(`${space}/${key}`);
    const previous = this.#isThere(found) ? found : undefined;
    if (previous && options.keyPolicy === 'FAIL_IF_EXISTS')
      throw new KvsRefusal(409, 'KEY_CONFLICT', 'The key exists.');
    const now = this.platform.clock.now();
    const expiresAt = options.ttl && now + options.ttl.value * TTL_UNIT_MS[options.ttl.unit];
    const entry = { space, key, value, createdAt: previous?.createdAt ?? now, updatedAt: now, expiresAt };
    await this.stored.set(`${space}/${key}`, entry);
    const returned = options.returnValue === 'PREVIOUS' ? previous : options.returnValue && entry;
    return returned ? Response.json(described(returned)) : new Response(null, { status: 204 });
  }

  #charge(kind: 'read' | 'write', bytes: number): void {
    if (!this.#takeRequest() || !this.#takeUnits[kind](Math.max(1, Math.ceil(bytes / KVS_LIMITS.unitBytes)))) {
      throw new KvsRefusal(429, 'RATE_LIMIT_EXCEEDED', 'Too many KVS requests.');
    }
    const { meters } = this.platform;
    meters[kind === 'read' ? 'kvsReads' : 'kvsWrites'] += 1;
    meters[kind === 'read' ? 'kvsBytesRead' : 'kvsBytesWritten'] += bytes;
  }
}

function described({ key, value, createdAt, updatedAt, expiresAt }: Stored): object {
  return { key, value, createdAt, updatedAt, expireTime: expiresAt && new Date(expiresAt).toISOString() };
}

function depthOf(value: unknown): number {
  return typeof value === 'object' && value !== null
    ? 1 + Object.values(value).reduce<number>((most, member) => Math.max(most, depthOf(member)), 0)
    : 0;
}
