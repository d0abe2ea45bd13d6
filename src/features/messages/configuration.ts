import { changedNames } from '../../admin/changed-names';
import type { Section } from '../../admin/configuration/section';
import { everyRow } from '../../admin/every-row';
import { newEventTypeInput } from './registry/input';
import { definitionWarnings, listEventTypes, replaceEventType } from './registry/manage';
import { RESERVED_TYPES } from './registry/reserved-names';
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
    if (RESERVED_TYPES.has(name))
      return {
        name,
        changes: [],
        notes: ["This is one of the site's own types, which keeps its own definition."],
        apply: async () => {},
      };
    const [existing] = await selectEventTypes([name]);
    return {
      name,
      changes: existing ? changedNames({ ...existing.definition, archived: existing.archived }, definition) : null,
      notes: definitionWarnings(name),
      apply: () => replaceEventType(name, definition),
    };
  },
};
