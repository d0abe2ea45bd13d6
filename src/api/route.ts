import type { z } from 'zod';
import type { Endpoint } from '../model/endpoint';
import type { ApiKey } from './keys';

/** What a route concerns, which decides the keys that may call it. An `any` route heeds the key's limit itself. */
export type Reach = 'site' | 'app' | 'endpoint' | 'any';

interface Targets {
  site: object;
  any: object;
  /** From `:app` in the path. */
  app: { appId: string };
  /** From `:app` and `:endpoint` in the path. */
  endpoint: { appId: string; endpoint: Endpoint };
}

export type RouteRequest<R extends Reach, Query extends z.ZodType, Body extends z.ZodType> = Targets[R] & {
  params: Record<string, string>;
  query: z.output<Query>;
  body: z.output<Body>;
  key: ApiKey;
  headers: Headers;
  /** The body as it was sent. */
  text: string;
};

/** One operation of the REST API. Its schemas both validate requests and describe the API. */
export interface Route<
  R extends Reach = Reach,
  Query extends z.ZodType = z.ZodType,
  Body extends z.ZodType = z.ZodType,
> {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Under `/api/v1`, with parameters as `:name`. */
  path: string;
  summary: string;
  reach: R;
  /** `read` for GET and `write` for the rest, unless given. */
  scope?: 'read' | 'write' | 'either';
  /** Whether a key that is limited to an endpoint may call it. Unless given, only GET and POST on that endpoint. */
  endpointKeys?: boolean;
  /** It takes messages in: it is not audited, and it heeds Idempotency-Key itself. */
  ingests?: true;
  /** In place of the usual limit on a body. */
  mostBytes?: number;
  query?: Query;
  body?: Body;
  response?: z.ZodType;
  /** For an answer that is not JSON, which `run` gives as text. */
  contentType?: string;
  /** 200, or 204 when `run` gives nothing, unless given. */
  status?: number;
  /** Answered with 200 in place of a fault, for a client that gives up for good on any other status. */
  textOnFault?: string;
  /** Makes the application in the path when there is none, and gives its id. */
  createApp?(name: string, body: z.output<Body>, key: ApiKey): Promise<string>;
  run(request: RouteRequest<R, Query, Body>): Promise<unknown>;
}

export function route<R extends Reach, Query extends z.ZodType, Body extends z.ZodType>(
  definition: Route<R, Query, Body>,
): Route {
  return definition as unknown as Route;
}

/** What `run` gives when the status depends on what it found. */
export class Reply {
  constructor(
    readonly status: number,
    readonly body: unknown,
    /** False keeps the request out of the audit log. */
    readonly changed = true,
  ) {}
}

export function scopeOf({ method, scope }: Route): 'read' | 'write' | 'either' {
  return scope ?? (method === 'GET' ? 'read' : 'write');
}

export function takesEndpointKeys({ method, reach, endpointKeys }: Route): boolean {
  return endpointKeys ?? (reach === 'endpoint' && (method === 'GET' || method === 'POST'));
}
