import { z } from 'zod';
import { pageQuery } from '../../api/request';
import { Reply, type Route, route } from '../../api/route';
import { listShape, timeShape, warningsShape } from '../../api/shapes';
import { listOut, stampsOut } from '../../api/wire';
import { parseInput } from '../../platform/refusal';
import { eventTypeChangeInput, eventTypeInput, newEventTypeInput } from './registry/input';
import {
  archiveEventType,
  createEventType,
  definitionWarnings,
  deleteEventType,
  getEventType,
  listEventTypes,
  replaceEventType,
  updateEventType,
} from './registry/manage';
import type { EventType } from './types';

const eventTypeShape = z.object({
  name: z.string(),
  description: z.string(),
  archived: z.boolean(),
  deprecated: z.boolean(),
  builtIn: z.boolean(),
  schemas: z.record(z.string(), z.unknown()).nullable(),
  groupName: z.string().nullable(),
  featureFlags: z.array(z.string()).nullable(),
  warnings: warningsShape,
  createdAt: timeShape,
  updatedAt: timeShape,
});

const eventTypeOut = (type: EventType): z.infer<typeof eventTypeShape> => ({
  ...type,
  warnings: type.builtIn ? [] : definitionWarnings(type.name),
  ...stampsOut(type),
});

export const EVENT_TYPE_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/event-type',
    summary: "List event types, the site's own among them",
    reach: 'any',
    endpointKeys: true,
    query: pageQuery.extend({
      include_archived: z.stringbool().default(false),
      with_content: z.stringbool().default(true).describe('Include the schemas.'),
    }),
    response: listShape(eventTypeShape),
    run: async ({ query }) =>
      listOut(await listEventTypes(query, query.include_archived), (type) =>
        eventTypeOut(query.with_content ? type : { ...type, schemas: null }),
      ),
  }),
  route({
    method: 'POST',
    path: '/event-type',
    summary: 'Create an event type',
    reach: 'site',
    body: newEventTypeInput,
    response: eventTypeShape,
    status: 201,
    run: async ({ body }) => eventTypeOut(await createEventType(body.name, body)),
  }),
  route({
    method: 'GET',
    path: '/event-type/:name',
    summary: 'Get an event type',
    reach: 'any',
    endpointKeys: true,
    response: eventTypeShape,
    run: async ({ params: { name = '' } }) => eventTypeOut(await getEventType(name)),
  }),
  route({
    method: 'PUT',
    path: '/event-type/:name',
    summary: 'Replace or create an event type',
    reach: 'site',
    body: eventTypeInput,
    response: eventTypeShape,
    async run({ params, body }) {
      const { name } = parseInput(newEventTypeInput.pick({ name: true }), params);
      const { type, isNew } = await replaceEventType(name, body);
      return new Reply(isNew ? 201 : 200, eventTypeOut(type));
    },
  }),
  route({
    method: 'PATCH',
    path: '/event-type/:name',
    summary: 'Change an event type',
    reach: 'site',
    body: eventTypeChangeInput,
    response: eventTypeShape,
    run: async ({ params: { name = '' }, body }) => eventTypeOut(await updateEventType(name, body)),
  }),
  route({
    method: 'DELETE',
    path: '/event-type/:name',
    summary: 'Archive or expunge an event type',
    reach: 'site',
    query: z.object({ expunge: z.stringbool().default(false) }),
    async run({ params: { name = '' }, query }) {
      await (query.expunge ? deleteEventType(name) : archiveEventType(name));
    },
  }),
];
