import { Hono } from 'hono';
import { z } from 'zod';
import { endpointChangeInput, headersChangeInput, newEndpointInput } from '../endpoints/endpoint-input';
import { changeHeaders, createEndpoint, deleteEndpoint, updateEndpoint } from '../endpoints/manage';
import { revealSecret, rotateSecret } from '../endpoints/rotate-secret';
import { rotationInput } from '../endpoints/signing-secret';
import { urlInput } from '../endpoints/url-policy';
import { isObject } from '../platform/json';
import { isoTime } from '../platform/time';
import { recoverFailures } from '../replay/recover';
import { selectEndpointPage } from '../store/endpoints';
import { appIdOf, bodyOf, endpointOf, pageQuery, queryOf, timeInput } from './request';
import { endpointOut, listOut } from './wire';

/** Svix 1.x calls the subscription `filterTypes`. */
const eitherVersion = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess(
    (body) => (isObject(body) && body.eventTypes === undefined ? { ...body, eventTypes: body.filterTypes } : body),
    schema,
  );

/** PUT clears what it leaves out, but for `options`, which Svix's clients cannot send. */
const CLEARED = {
  description: null,
  uid: null,
  disabled: false,
  eventTypes: null,
  channels: null,
  throttleRate: null,
  metadata: null,
};
const recoverInput = z.object({ since: timeInput, until: timeInput.nullish() });

export const endpointRoutes = new Hono()
  .basePath('/endpoint')
  .get('/', async (c) => c.json(listOut(await selectEndpointPage(appIdOf(c), queryOf(c, pageQuery)), endpointOut)))
  .post('/', async (c) =>
    c.json(endpointOut(await createEndpoint(appIdOf(c), await bodyOf(c, eitherVersion(newEndpointInput)))), 201),
  )
  .get('/:endpoint', async (c) => c.json(endpointOut(await endpointOf(c))))
  .put('/:endpoint', async (c) => {
    const input = await bodyOf(c, eitherVersion(endpointChangeInput.extend({ url: urlInput })));
    const given = Object.fromEntries(Object.entries(input).filter(([, value]) => value !== undefined));
    return c.json(endpointOut(await updateEndpoint(await endpointOf(c), { ...CLEARED, ...given })));
  })
  .patch('/:endpoint', async (c) =>
    c.json(endpointOut(await updateEndpoint(await endpointOf(c), await bodyOf(c, eitherVersion(endpointChangeInput))))),
  )
  .delete('/:endpoint', async (c) => {
    await deleteEndpoint(await endpointOf(c));
    return c.body(null, 204);
  })
  .get('/:endpoint/secret', async (c) => c.json({ key: await revealSecret(await endpointOf(c)) }))
  .post('/:endpoint/secret/rotate', async (c) =>
    c.json({ key: await rotateSecret(await endpointOf(c), await bodyOf(c, rotationInput)) }),
  )
  .get('/:endpoint/headers', async (c) => {
    const { headers, sensitiveHeaders } = await endpointOf(c);
    return c.json({ headers, sensitive: sensitiveHeaders });
  })
  .on(['PUT', 'PATCH'], '/:endpoint/headers', async (c) => {
    await changeHeaders(await endpointOf(c), await bodyOf(c, headersChangeInput), c.req.method === 'PATCH');
    return c.body(null, 204);
  })
  .post('/:endpoint/recover', async (c) => {
    const { since, until } = await bodyOf(c, recoverInput);
    const { id, status, kind, updatedAt } = await recoverFailures(await endpointOf(c), since, until ?? undefined);
    return c.json({ id, status, task: kind, updatedAt: isoTime(updatedAt) }, 202);
  });
