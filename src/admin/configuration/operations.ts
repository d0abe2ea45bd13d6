// A file may hold more than one invocation can import, so the page reads it and sends its entries a few at a time.

import { z } from 'zod';
import { textAt } from '../../platform/json';
import { againIfTaken, withLock } from '../../platform/lock';
import { parseInput, Refusal } from '../../platform/refusal';
import { operation } from '../../platform/resolver';
import { clip, wireBytes } from '../../platform/text';
import { typographyNotes, withStraightQuotes } from '../../transform/straighten';
import { audited } from '../audited';
import { nothing } from '../inputs';
import { inPlainWords } from '../plain-errors';
import type { Section, Step } from './section';

const FORMAT_VERSION = 1;
const PREVIEWED_AT_ONCE = 10;
/** Forge answers with at most 5 MB. */
const MOST_EXPORTED_BYTES = 4_500_000;
/** A site holds no more schedules, and a source no more rules. */
const MOST_ALIKE = 100;

const duplicateIds = z.array(z.string().max(256).nullable()).max(MOST_ALIKE);
const entryShape = {
  entry: z.unknown(),
  duplicates: z.object({ before: duplicateIds, after: duplicateIds }).default({ before: [], after: [] }),
};
type Item = z.output<z.ZodObject<typeof entryShape>>;

export interface Planned {
  name: string;
  outcome: 'create' | 'update' | 'unchanged' | 'refused';
  notes: string[];
}

async function plan(section: Section, { entry, duplicates }: Item): Promise<Step> {
  const step = await section.plan(
    parseInput(inPlainWords(section.entry), withStraightQuotes(entry, section.expressions)),
    duplicates,
  );
  return { ...step, notes: [...(step.notes ?? []), ...typographyNotes(entry, section.expressions)] };
}

async function preview(section: Section, item: Item): Promise<Planned> {
  try {
    const { name, changes, notes = [] } = await plan(section, item);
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

/** Gives the step that was taken. */
async function importItem(section: Section, item: Item): Promise<Step> {
  const planAndApply = async (): Promise<Step> => {
    const step = await plan(section, item);
    await step.apply();
    return step;
  };
  if (!section.lacksKey) return againIfTaken(planAndApply);
  return withLock(`import:${(await plan(section, item)).name}`, planAndApply);
}

/** The return type is left to inference, since the admin page takes each operation's types from it. */
export function configurationOperations<Name extends string>(sections: Record<Name, Section>) {
  const itemInput = z.object({ section: z.enum(Object.keys(sections) as Name[]), ...entryShape });
  return {
    exportConfiguration: audited(nothing, async () => {
      const file: Record<string, unknown> = { hookline: FORMAT_VERSION };
      for (const [name, section] of Object.entries<Section>(sections)) file[name] = await section.exportAll();
      const text = `${JSON.stringify(file, null, 2)}\n`;
      if (wireBytes(text) > MOST_EXPORTED_BYTES)
        throw new Refusal(
          'too_large',
          'The configuration is larger than 4.5 MB. Read it through the REST API instead.',
        );
      return { action: 'Exported the configuration', result: text };
    }),

    previewImport: operation(z.object({ items: z.array(itemInput).max(PREVIEWED_AT_ONCE) }), async ({ items }) => {
      const planned: Planned[] = [];
      for (const item of items) planned.push(await preview(sections[item.section], item));
      return planned;
    }),

    importEntry: audited(itemInput, async (item) => {
      const { name, changes } = await importItem(sections[item.section], item);
      return { action: `Imported into ${item.section}`, target: `${name}: ${changes ? changes.join(', ') : 'new'}` };
    }),
  };
}
