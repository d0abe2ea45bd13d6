import { z } from 'zod';
import { nothing } from '../../admin/inputs';
import { groupOf, plainNameOf } from '../../events/plain-names';
import { operation } from '../../platform/resolver';
import { CATALOG, catalogEntry } from '../event-types';
import { currentSchema } from './registry/json-schema';
import { getEventType } from './registry/manage';
import { selectEventTypeOutlines } from './sql/event-types';

const CUSTOM = 'Defined through the API, for messages that a program posts.';
const SHARED = 'A program has also defined this name, for messages that it posts.';

function namesOf(type: string): { name: string; group: string; family: { type: string; name: string } } {
  const family = `${type.split('.')[0]}.*`;
  return { name: plainNameOf(type), group: groupOf(type), family: { type: family, name: plainNameOf(family) } };
}

export const eventTypeOperations = {
  listEventTypes: operation(nothing, async () => {
    const custom = (await selectEventTypeOutlines()).filter(({ archived }) => !archived);
    return [
      ...CATALOG.map(({ type, description }) => ({
        type,
        description: custom.some(({ name }) => name === type) ? `${description} ${SHARED}` : description,
        builtIn: true,
      })),
      ...custom
        .filter(({ name }) => !catalogEntry(name))
        .map(({ name }) => ({ type: name, description: CUSTOM, builtIn: false })),
    ].map((entry) => ({ ...entry, ...namesOf(entry.type) }));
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
