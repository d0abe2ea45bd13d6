import { z } from 'zod';
import { CATALOG, catalogEntry } from '../../events/catalog';
import { Refusal } from '../../platform/refusal';
import { operation } from '../../platform/resolver';
import { nothing } from '../inputs';

export const catalogOperations = {
  listEventTypes: operation(nothing, async () => CATALOG.map(({ type, description }) => ({ type, description }))),

  getEventType: operation(z.object({ type: z.string().max(256) }), async ({ type }) => {
    const entry = catalogEntry(type);
    if (!entry) throw new Refusal('not_found', 'There is no such event type.');
    return {
      example: JSON.stringify(entry.example, null, 2),
      schema: JSON.stringify(z.toJSONSchema(entry.schema), null, 2),
    };
  }),
};
