// A file may hold more than one invocation can import, so the page reads it and sends its entries a few at a time.
import { z } from 'zod';
import { APPLICATIONS } from '../../features/applications/configuration';
import { ENDPOINTS } from '../../features/endpoints/configuration';
import { RULES, SOURCES } from '../../features/inbound/configuration';
import { EVENT_TYPES } from '../../features/messages/configuration';
import { SCHEDULES } from '../../features/schedules/configuration';
import { SCHEDULE_LIMITS } from '../../features/schedules/input';
import { TRANSFORMS } from '../../features/transforms/configuration';
import { SETTINGS } from '../../features/upkeep/configuration';
import { textAt } from '../../platform/json';
import { parseInput, Refusal } from '../../platform/refusal';
import { operation } from '../../platform/resolver';
import { clip, wireBytes } from '../../platform/text';
import { audited } from '../audited';
import { nothing } from '../inputs';
import { inPlainWords } from '../plain-errors';
import type { Section, Step } from './section';

const SECTIONS = {
  applications: APPLICATIONS,
  eventTypes: EVENT_TYPES,
  transforms: TRANSFORMS,
  endpoints: ENDPOINTS,
  schedules: SCHEDULES,
  sources: SOURCES,
  rules: RULES,
  settings: SETTINGS,
};

export type SectionName = keyof typeof SECTIONS;

const FORMAT_VERSION = 1;
const PREVIEWED_AT_ONCE = 10;
/** Forge answers with at most 5 MB. */
const MOST_EXPORTED_BYTES = 4_500_000;

const twinIds = z.array(z.string().max(256).nullable()).max(SCHEDULE_LIMITS.schedules);
const itemInput = z.object({
  section: z.enum(Object.keys(SECTIONS) as SectionName[]),
  entry: z.unknown(),
  twins: z.object({ before: twinIds, after: twinIds }).default({ before: [], after: [] }),
});

export interface Planned {
  name: string;
  outcome: 'create' | 'update' | 'unchanged' | 'refused';
  notes: string[];
}

function plan({ section, entry, twins }: z.output<typeof itemInput>): Promise<Step> {
  const { entry: schema, plan } = SECTIONS[section] as Section;
  return plan(parseInput(inPlainWords(schema), entry), twins);
}

async function preview(item: z.output<typeof itemInput>): Promise<Planned> {
  try {
    const { name, changes, notes = [] } = await plan(item);
    if (!changes) return { name, outcome: 'create', notes };
    return changes.length
      ? { name, outcome: 'update', notes: [`Changes ${changes.join(', ')}.`, ...notes] }
      : { name, outcome: 'unchanged', notes };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const name = ['name', 'description', 'uid', 'identifier'].map((member) => textAt(item.entry, member)).find(Boolean);
    return { name: clip(name ?? 'Unnamed', 80), outcome: 'refused', notes: [error.message] };
  }
}

export const configurationOperations = {
  exportConfiguration: audited(nothing, async () => {
    const file: Record<string, unknown> = { hookline: FORMAT_VERSION };
    for (const [name, section] of Object.entries(SECTIONS)) file[name] = await section.exportAll();
    const text = `${JSON.stringify(file, null, 2)}\n`;
    if (wireBytes(text) > MOST_EXPORTED_BYTES)
      throw new Refusal('too_large', 'The configuration is larger than 4.5 MB. Read it through the REST API instead.');
    return { action: 'Exported the configuration', result: text };
  }),

  previewImport: operation(z.object({ items: z.array(itemInput).max(PREVIEWED_AT_ONCE) }), async ({ items }) => {
    const planned: Planned[] = [];
    for (const item of items) planned.push(await preview(item));
    return planned;
  }),

  importEntry: audited(itemInput, async (item) => {
    const { name, changes, apply } = await plan(item);
    await apply();
    return { action: `Imported into ${item.section}`, target: `${name}: ${changes ? changes.join(', ') : 'new'}` };
  }),
};
