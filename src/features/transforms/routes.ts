import { z } from 'zod';
import { requireScope } from '../../api/access';
import { authoriseOptions } from '../../api/option-access';
import { pageQuery } from '../../api/request';
import { type Route, route } from '../../api/route';
import { listShape, timeShape, warningsShape } from '../../api/shapes';
import { listOut, stampsOut } from '../../api/wire';
import { PRESET_NAMES } from '../../model/endpoint';
import { compactJson, memberText } from '../../platform/json-text';
import type { NamedTransform } from '../../store/schema/transforms';
import { selectTransformPage } from '../../store/transforms';
import { PRESETS } from '../../transform/presets';
import { typographyWarnings, withStraightQuotes } from '../../transform/straighten';
import {
  createTransform,
  deleteTransform,
  getTransform,
  newTransformInput,
  transformChangeInput,
  updateTransform,
} from './manage';
import { previewInput, previewOutput, previewRequest } from './preview';

const transformShape = z.object({
  name: z.string(),
  description: z.string(),
  expression: z.string(),
  warnings: warningsShape,
  createdAt: timeShape,
  updatedAt: timeShape,
});

const presetShape = z.object({
  name: z.enum(PRESET_NAMES),
  title: z.string(),
  description: z.string(),
  expression: z.string(),
});

function transformOut(transform: NamedTransform): z.infer<typeof transformShape> {
  return {
    ...withStraightQuotes(transform, ['expression']),
    warnings: typographyWarnings(transform.expression),
    ...stampsOut(transform),
  };
}

export const TRANSFORMS_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/transform',
    summary: 'List named transforms',
    reach: 'site',
    query: pageQuery,
    response: listShape(transformShape),
    run: async ({ query }) => listOut(await selectTransformPage(query), transformOut),
  }),
  route({
    method: 'POST',
    path: '/transform',
    summary: 'Create a named transform',
    reach: 'site',
    body: newTransformInput,
    response: transformShape,
    status: 201,
    run: async ({ body }) => transformOut(await createTransform(body)),
  }),
  route({
    method: 'GET',
    path: '/transform/:name',
    summary: 'Get a named transform',
    reach: 'site',
    response: transformShape,
    run: async ({ params: { name = '' } }) => transformOut(await getTransform(name)),
  }),
  route({
    method: 'PATCH',
    path: '/transform/:name',
    summary: 'Change a named transform, for every endpoint that uses it',
    reach: 'site',
    body: transformChangeInput,
    response: transformShape,
    run: async ({ params: { name = '' }, body }) => transformOut(await updateTransform(name, body)),
  }),
  route({
    method: 'DELETE',
    path: '/transform/:name',
    summary: 'Delete a named transform that no endpoint uses',
    reach: 'site',
    run: ({ params: { name = '' } }) => deleteTransform(name),
  }),
  route({
    method: 'GET',
    path: '/preset',
    summary: 'List the presets, with their JSONata',
    reach: 'site',
    response: listShape(presetShape),
    run: async () =>
      listOut({ rows: [...PRESET_NAMES], iterator: null, prevIterator: null, done: true }, (name) => {
        const { title, description, expression } = PRESETS[name];
        return { name, title, description, expression };
      }),
  }),
  route({
    method: 'POST',
    path: '/app/:app/preview',
    summary: 'Preview the request that options make of a sample or a stored message',
    reach: 'app',
    body: previewInput.meta({ id: 'PreviewIn' }),
    response: previewOutput.meta({ id: 'PreviewOut' }),
    async run({ appId, body, text, key }) {
      if (body.messageId) requireScope(key, 'webhooks:read');
      await authoriseOptions(key, body.options);
      return previewRequest(appId, { ...body, payloadJson: memberText(compactJson(text), 'payload') });
    },
  }),
];
