import { z } from 'zod';
import { groupBy, unique } from '../platform/collections';
import type { JsonObject } from '../platform/json';
import { API_ROOT } from './mount';
import { NamedSchemas, typeNameOf } from './named-schemas';
import { type Route, scopeOf, takesEndpointKeys } from './route';

const refusalShape = z.object({ code: z.string(), detail: z.string() });
const invalidShape = z.object({
  detail: z.array(z.object({ loc: z.array(z.string()), msg: z.string(), type: z.string() })),
});

type Operation = Pick<Route, 'method' | 'path' | 'summary' | 'query' | 'body' | 'response' | 'contentType' | 'status'>;

/** An operation outside `/api/v1`, which takes no API key. */
export interface PublicOperation extends Operation {
  description: string;
  headers: string[];
}

/** The first that a path matches is its tag. Any other path is tagged with its first part. */
const TAGS: [RegExp, string][] = [
  [/^\/(inbound|webhooks)\//, 'Inbound'],
  [/\/(background-)?task|replay|\/recover$/, 'Replay'],
  [/\/attempt\/|\/resend$|:endpoint\/msg$|:message\/endpoint$/, 'Message Attempt'],
  [/\/msg/, 'Message'],
  [/^\/preset$|:app\/preview$/, 'Transform'],
  [/\/endpoint/, 'Endpoint'],
  [/^\/app(\/|$)/, 'Application'],
  [/^\/(health|openapi|queue-health|sql-check)/, 'Health'],
];

function tagOf({ path }: Operation): string {
  const words = (path.split('/')[1] ?? '').split('-').map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return TAGS.find(([pattern]) => pattern.test(path))?.[1] ?? words.join(' ');
}

const asJson = (schema: JsonObject): JsonObject => ({ 'application/json': { schema } });

function parametersOf({ path, query }: Operation, headers: string[]): JsonObject[] {
  const { properties = {}, required = [] } = query
    ? z.toJSONSchema(query, { io: 'input', unrepresentable: 'any' })
    : {};
  const text = { type: 'string' };
  return [
    ...[...path.matchAll(/:(\w+)/g)].map(([, name]) => ({ name, in: 'path', required: true, schema: text })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
    })),
    ...headers.map((name) => ({ name, in: 'header', required: false, schema: text })),
  ];
}

function keysFor(route: Route): string {
  const scope = scopeOf(route);
  const limits = takesEndpointKeys(route) ? 'to an application or an endpoint' : 'to an application';
  const reach = route.reach === 'site' ? 'The key must not be limited.' : `The key may be limited ${limits}.`;
  return `Needs ${scope === 'either' ? 'either scope' : `webhooks:${scope}`}. ${reach}`;
}

function describe(operation: Operation, headers: string[], schemas: NamedSchemas): JsonObject {
  const { method, path, summary, body, response, contentType } = operation;
  const name = typeNameOf(summary);
  const content = contentType
    ? { [contentType]: { schema: { type: 'string' } } }
    : response && asJson(schemas.refer(response, 'output', `${name}Out`));
  const success = { description: 'Done.', content };
  return {
    operationId: `${method.toLowerCase()}${path.replace(/\W+/g, '_')}`,
    tags: [tagOf(operation)],
    summary,
    parameters: parametersOf(operation, headers),
    requestBody: body && {
      required: !body.safeParse({}).success,
      content: asJson(schemas.refer(body, 'input', `${name}In`)),
    },
    responses: {
      [operation.status ?? (content ? 200 : 204)]: success,
      // Such as 201 for a PUT that creates.
      '2XX': success,
      422: { $ref: '#/components/responses/Invalid' },
      default: { $ref: '#/components/responses/Refused' },
    },
  };
}

/** OpenAPI 3.1, from the schemas that validate the requests. */
export function openApiDocument(routes: Route[], publicOperations: PublicOperation[], serverUrl: string): JsonObject {
  const schemas = new NamedSchemas();
  // What several routes answer with takes its name from the one that gets it.
  for (const { summary, response } of routes)
    if (response && summary.startsWith('Get ')) schemas.refer(response, 'output', `${typeNameOf(summary)}Out`);
  const operations = [
    ...routes.map((route) => ({
      ...route,
      path: API_ROOT + route.path,
      described: {
        ...describe(route, route.method === 'POST' ? ['Idempotency-Key'] : [], schemas),
        description: keysFor(route),
      },
    })),
    ...publicOperations.map((each) => ({
      ...each,
      described: { ...describe(each, each.headers, schemas), description: each.description, security: [] },
    })),
  ];
  const paths = [...groupBy(operations, ({ path }) => path.replace(/:(\w+)/g, '{$1}'))].map(([path, group]) => [
    path,
    Object.fromEntries(group.map(({ method, described }) => [method.toLowerCase(), described])),
  ]);
  const error = (description: string, shape: z.ZodType, name: string): JsonObject => ({
    description,
    content: asJson(schemas.refer(shape, 'output', name)),
  });
  return {
    openapi: '3.1.0',
    info: { title: 'Hookline', version: '1' },
    servers: [{ url: serverUrl }],
    security: [{ apiKey: [] }],
    tags: unique([...routes, ...publicOperations].map(tagOf)).map((name) => ({ name })),
    paths: Object.fromEntries(paths),
    components: {
      securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } },
      responses: {
        Invalid: error('The request is not valid.', invalidShape, 'ValidationErrorOut'),
        Refused: error('The request was refused.', refusalShape, 'ErrorOut'),
      },
      schemas: schemas.all,
    },
  };
}
