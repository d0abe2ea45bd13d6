import { z } from 'zod';
import { groupBy } from '../platform/collections';
import { isObject, type JsonObject } from '../platform/json';
import { API_ROOT } from './mount';
import { type Route, scopeOf, takesEndpointKeys } from './route';

const refusalShape = z.object({ code: z.string(), detail: z.string() });
const invalidShape = z.object({
  detail: z.array(z.object({ loc: z.array(z.string()), msg: z.string(), type: z.string() })),
});

function jsonSchema(schema: z.ZodType, io: 'input' | 'output', name: string): JsonObject {
  const { $schema: _dialect, ...described } = z.toJSONSchema(schema, { io, unrepresentable: 'any' });
  // References inside a schema start from its own root, not the document's, once it has an id.
  return JSON.stringify(described).includes('"$ref"') ? { $id: `urn:hookline:${name}:${io}`, ...described } : described;
}

const asJson = (schema: JsonObject): JsonObject => ({ 'application/json': { schema } });

function parametersOf({ method, path, query }: Route, name: string): JsonObject[] {
  const { properties, required } = query ? jsonSchema(query, 'input', name) : ({} as JsonObject);
  const text = { type: 'string' };
  return [
    ...[...path.matchAll(/:(\w+)/g)].map(([, part]) => ({ name: part, in: 'path', required: true, schema: text })),
    ...Object.entries(isObject(properties) ? properties : {}).map(([part, schema]) => ({
      name: part,
      in: 'query',
      required: Array.isArray(required) && required.includes(part),
      schema,
    })),
    ...(method === 'POST' ? [{ name: 'Idempotency-Key', in: 'header', required: false, schema: text }] : []),
  ];
}

function keysFor(route: Route): string {
  const scope = scopeOf(route);
  const limits = takesEndpointKeys(route) ? 'to an application or an endpoint' : 'to an application';
  const reach = route.reach === 'site' ? 'The key must not be limited.' : `The key may be limited ${limits}.`;
  return `Needs ${scope === 'either' ? 'either scope' : `webhooks:${scope}`}. ${reach}`;
}

function operationOf(route: Route): JsonObject {
  const { method, path, summary, body, response, contentType } = route;
  const name = `${method.toLowerCase()}${path.replace(/\W+/g, '_')}`;
  const content = contentType
    ? { [contentType]: { schema: { type: 'string' } } }
    : response && asJson(jsonSchema(response, 'output', name));
  const success = { description: 'Done.', content };
  return {
    operationId: name,
    summary,
    description: keysFor(route),
    parameters: parametersOf(route, name),
    requestBody: body && { required: !body.safeParse({}).success, content: asJson(jsonSchema(body, 'input', name)) },
    responses: {
      [route.status ?? (content ? 200 : 204)]: success,
      // Such as 201 for a PUT that creates.
      '2XX': success,
      422: { $ref: '#/components/responses/Invalid' },
      default: { $ref: '#/components/responses/Refused' },
    },
  };
}

/** OpenAPI 3.1, from the schemas that validate the requests. */
export function openApiDocument(routes: Route[], serverUrl: string): JsonObject {
  const byPath = groupBy(routes, ({ path }) => API_ROOT + path.replace(/:(\w+)/g, '{$1}'));
  const paths = [...byPath].map(([path, group]) => [
    path,
    Object.fromEntries(group.map((route) => [route.method.toLowerCase(), operationOf(route)])),
  ]);
  return {
    openapi: '3.1.0',
    info: { title: 'Hookline', version: '1' },
    servers: [{ url: serverUrl }],
    security: [{ apiKey: [] }],
    paths: Object.fromEntries(paths),
    components: {
      securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } },
      responses: {
        Invalid: { description: 'The request is not valid.', content: asJson(jsonSchema(invalidShape, 'output', '')) },
        Refused: { description: 'The request was refused.', content: asJson(jsonSchema(refusalShape, 'output', '')) },
      },
    },
  };
}
