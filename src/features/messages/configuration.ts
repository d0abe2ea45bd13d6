import { changedNames } from '../../admin/changed-names';
import type { Section } from '../../admin/configuration/section';
import { everyRow } from '../../admin/every-row';
import { newEventTypeInput } from './registry/input';
import { listEventTypes, replaceEventType } from './registry/manage';
import { selectEventTypes } from './sql/event-types';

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
