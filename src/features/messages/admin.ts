import { z } from 'zod';
import { nothing } from '../../admin/inputs';
import { operation } from '../../platform/resolver';
import { CATALOG, catalogEntry } from '../event-types';
import { currentSchema } from './registry/json-schema';
import { getEventType } from './registry/manage';
import { selectEventTypeOutlines } from './sql/event-types';

const CUSTOM = 'Defined through the API, for messages that a program posts.';

export const eventTypeOperations = {
  listEventTypes: operation(nothing, async () => {
    const custom = (await selectEventTypeOutlines()).filter(({ name, archived }) => !archived && !catalogEntry(name));
    return [
      ...CATALOG.map(({ type, description }) => ({ type, description, builtIn: true })),
      ...custom.map(({ name }) => ({ type: name, description: CUSTOM, builtIn: false })),
    ];
  }),

  getEventType: operation(z.object({ type: z.string().max(256) }), async ({ type }) => {
    const eventType = await getEventType(type);
    const { examples, ...schema } = currentSchema(eventType) ?? {};
    return {
      description: eventType.description,
      example: Array.isArray(examples) && examples.length > 0 ? JSON.stringify(examples[0], null, 2) : null,
      schema: JSON.stringify(schema, null, 2),
    };
  }),
};
