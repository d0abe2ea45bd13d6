import type { z } from 'zod';
import type { ApiKey } from '../access/api-keys';
import type { Endpoint } from '../model/endpoint';

/** What a route concerns, which decides the keys that may call it. */
export type Reach = 'site' | 'app' | 'endpoint';

interface Targets {
  site: object;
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
  scope?: 'read' | 'write';
  query?: Query;
  body?: Body;
  response?: z.ZodType;
  /** 200, or 204 when `run` gives nothing, unless given. */
  status?: number;
  run(request: RouteRequest<R, Query, Body>): Promise<unknown>;
}

export function route<R extends Reach, Query extends z.ZodType, Body extends z.ZodType>(
  definition: Route<R, Query, Body>,
): Route {
  return definition as unknown as Route;
}
