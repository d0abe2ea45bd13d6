import { newEventTypeInput } from '../../event-types/event-type-input';
import { listEventTypes, replaceEventType } from '../../event-types/manage';
import { selectEventTypes } from '../../store/event-types';
import { changedNames } from '../changed-names';
import { everyRow } from '../every-row';
import type { Section } from './section';

const entry = newEventTypeInput.strict();

/** Those defined through the API. */
export const EVENT_TYPES: Section<typeof entry> = {
  entry,
  exportAll: async () =>
    (await everyRow((page) => listEventTypes(page, true))).flatMap(({ builtIn, createdAt, updatedAt, ...type }) =>
      builtIn ? [] : type,
    ),
  async plan({ name, ...definition }) {
    const [existing] = await selectEventTypes([name]);
    return {
      name,
      changes: existing ? changedNames({ ...existing.definition, archived: existing.archived }, definition) : null,
      apply: () => replaceEventType(name, definition),
    };
  },
};
