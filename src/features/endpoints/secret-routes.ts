import { z } from 'zod';
import { type Route, route } from '../../api/route';
import { warningsShape } from '../../api/shapes';
import { headersChangeInput } from '../../endpoints/endpoint-input';
import { headerNameInput, headerValueInput, namesEachHeaderOnce } from '../../endpoints/headers';
import { changeHeaders } from '../../endpoints/manage';
import { revealSecret, rotateSecret } from '../../endpoints/rotate-secret';
import { endpointRotationInput } from '../../endpoints/signing-key';
import { rotationWarnings } from '../../endpoints/signing-secret';
import { readSecret } from '../../endpoints/vault';

const ENDPOINT = '/app/:app/endpoint/:endpoint';
const secretShape = z.object({ key: z.string() });

const headersBody = headersChangeInput.extend({
  headers: z
    .record(headerNameInput, headerValueInput.nullable())
    .refine(namesEachHeaderOnce, 'A header is given twice.')
    .default({})
    .describe('Null deletes a header.'),
});

function headersRoute(method: 'PUT' | 'PATCH', summary: string): Route {
  return route({
    method,
    path: `${ENDPOINT}/headers`,
    summary,
    reach: 'endpoint',
    body: headersBody,
    async run({ endpoint, body }) {
      const given = Object.entries(body.headers);
      const headers = Object.fromEntries(given.filter((entry): entry is [string, string] => entry[1] !== null));
      const deleteHeaders = [...(body.deleteHeaders ?? []), ...given.map(([name]) => name)];
      await changeHeaders(endpoint, { ...body, headers, deleteHeaders }, method === 'PATCH');
    },
  });
}

export const ENDPOINT_SECRET_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: `${ENDPOINT}/secret`,
    summary: "Get an endpoint's signing secret",
    reach: 'endpoint',
    scope: 'write',
    endpointKeys: false,
    response: secretShape,
    run: async ({ endpoint }) => ({ key: await revealSecret(endpoint) }),
  }),
  route({
    method: 'POST',
    path: `${ENDPOINT}/secret/rotate`,
    summary: "Rotate an endpoint's signing secret",
    reach: 'endpoint',
    endpointKeys: false,
    body: endpointRotationInput,
    response: secretShape.extend({ warnings: warningsShape }),
    async run({ endpoint, body }) {
      const warnings = rotationWarnings(await readSecret(endpoint, 'signing'), body);
      return { key: await rotateSecret(endpoint, body), warnings };
    },
  }),
  route({
    method: 'GET',
    path: `${ENDPOINT}/headers`,
    summary: "Get an endpoint's headers, the sensitive ones by name only",
    reach: 'endpoint',
    response: z.object({ headers: z.record(z.string(), z.string()), sensitive: z.array(z.string()) }),
    run: async ({ endpoint }) => ({ headers: endpoint.headers, sensitive: endpoint.sensitiveHeaders }),
  }),
  headersRoute('PUT', "Replace an endpoint's headers"),
  headersRoute('PATCH', "Change some of an endpoint's headers"),
];
