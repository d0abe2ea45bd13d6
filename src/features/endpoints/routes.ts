import type { z } from 'zod';
import { fromItem, keyByCreation } from '../../api/item-iterator';
import { authoriseOptions } from '../../api/option-access';
import { eitherVersion, pageQuery, uidForPut } from '../../api/request';
import { Reply, type Route, route } from '../../api/route';
import { endpointShape, listShape, messageShape, warningsShape } from '../../api/shapes';
import { endpointOut, listOut, messageOut } from '../../api/wire';
import { endpointChangeInput, newEndpointInput } from '../../endpoints/endpoint-input';
import { deleteEndpoint, setPaused } from '../../endpoints/manage';
import { urlInput } from '../../endpoints/url-policy';
import type { Endpoint } from '../../model/endpoint';
import { againIfTaken } from '../../platform/lock';
import { logFault } from '../../platform/log';
import { Refusal } from '../../platform/refusal';
import { wireBytes } from '../../platform/text';
import { fitPage } from '../../store/driver/paging';
import { selectEndpoint, selectEndpointPage, selectEndpointsById } from '../../store/endpoints';
import { updateEndpoint } from '../save-endpoint';
import { createUnder } from './create';
import { ENDPOINT_SECRET_ROUTES } from './secret-routes';
import { sendTestPing } from './send-test';
import { warningsFor } from './warnings';

const ENDPOINT = '/app/:app/endpoint/:endpoint';
const PAGE_BYTES = 1_000_000;

/** PUT clears what it leaves out, but for `options`, which Svix's clients cannot send. */
const CLEARED = {
  description: null,
  disabled: false,
  eventTypes: null,
  channels: null,
  throttleRate: null,
  metadata: null,
};

const savedShape = endpointShape.extend({
  warnings: warningsShape,
});

async function savedOut(endpoint: Endpoint): Promise<z.infer<typeof savedShape>> {
  const warnings = await warningsFor(endpoint).catch((error) => {
    logFault('looking for warnings', error);
    return [{ message: 'The endpoint is saved, but its filters could not be checked just now.' }];
  });
  return { ...endpointOut(endpoint), warnings: warnings.map(({ message }) => message) };
}

async function findEvenIfDeleted(appId: string, id: string): Promise<Endpoint | undefined> {
  return (await selectEndpointsById([id])).find((endpoint) => endpoint.appId === appId);
}

function pauseRoute(action: 'pause' | 'resume', summary: string): Route {
  return route({
    method: 'POST',
    path: `${ENDPOINT}/${action}`,
    summary,
    reach: 'endpoint',
    endpointKeys: false,
    response: endpointShape,
    run: async ({ endpoint }) => endpointOut(await setPaused(endpoint, action === 'pause')),
  });
}

export const ENDPOINT_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/app/:app/endpoint',
    summary: 'List endpoints',
    reach: 'app',
    query: pageQuery,
    response: listShape(endpointShape),
    async run({ appId, query: given }) {
      const query = await fromItem(given, async (id) => keyByCreation(await findEvenIfDeleted(appId, id)));
      const page = fitPage(await selectEndpointPage(appId, query), query, {
        keyOf: (row) => [row.createdAt, row.id],
        sizeOf: wireBytes,
        bytes: PAGE_BYTES,
      });
      return listOut(page, endpointOut);
    },
  }),
  route({
    method: 'POST',
    path: '/app/:app/endpoint',
    summary: 'Create an endpoint',
    reach: 'app',
    body: eitherVersion(newEndpointInput),
    response: savedShape,
    status: 201,
    async run({ appId, body, key }) {
      await authoriseOptions(key, body.options);
      return savedOut(await createUnder(appId, body));
    },
  }),
  route({
    method: 'GET',
    path: ENDPOINT,
    summary: 'Get an endpoint',
    reach: 'endpoint',
    response: endpointShape,
    run: async ({ endpoint }) => endpointOut(endpoint),
  }),
  route({
    method: 'PUT',
    path: ENDPOINT,
    summary: 'Replace or create an endpoint',
    reach: 'app',
    body: eitherVersion(endpointChangeInput.extend({ url: urlInput })),
    response: savedShape,
    async run({ appId, params: { endpoint: name = '' }, body, key }) {
      await authoriseOptions(key, body.options);
      return againIfTaken(async () => {
        const existing = await selectEndpoint(appId, name);
        // A short id cannot be told from a uid by its shape.
        if (!existing && (await findEvenIfDeleted(appId, name)))
          throw new Refusal('not_found', 'This endpoint was deleted. To create one with PUT, name it by a uid.');
        const input = { ...body, uid: uidForPut(name, body.uid, existing?.id) };
        if (!existing) return new Reply(201, await savedOut(await createUnder(appId, input)));
        return savedOut(await updateEndpoint(existing, { ...CLEARED, ...input }));
      });
    },
  }),
  route({
    method: 'PATCH',
    path: ENDPOINT,
    summary: 'Change an endpoint',
    reach: 'endpoint',
    body: eitherVersion(endpointChangeInput),
    response: savedShape,
    async run({ endpoint, body, key }) {
      await authoriseOptions(key, body.options);
      return savedOut(await updateEndpoint(endpoint, body));
    },
  }),
  route({
    method: 'DELETE',
    path: ENDPOINT,
    summary: 'Delete an endpoint',
    reach: 'endpoint',
    run: ({ endpoint }) => deleteEndpoint(endpoint),
  }),
  pauseRoute('pause', 'Pause an endpoint'),
  pauseRoute('resume', 'Resume a paused endpoint'),
  route({
    method: 'POST',
    path: `${ENDPOINT}/test`,
    summary: 'Send a test ping',
    reach: 'endpoint',
    endpointKeys: false,
    response: messageShape,
    status: 202,
    async run({ endpoint }) {
      const message = await sendTestPing(endpoint);
      return messageOut(message, message.payload);
    },
  }),
  ...ENDPOINT_SECRET_ROUTES,
];
