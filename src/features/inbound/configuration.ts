import { z } from 'zod';
import { changedNames } from '../../admin/changed-names';
import { findExisting } from '../../admin/configuration/find-existing';
import type { Section } from '../../admin/configuration/section';
import { everyRow } from '../../admin/every-row';
import { idInput } from '../../admin/inputs';
import { Refusal } from '../../platform/refusal';
import { ruleInput } from './input';
import { SOURCE_EXPRESSIONS } from './rule-warnings';
import { createRule, listRules, replaceRule } from './rules';
import { listSources, readSource } from './source-store';
import { createSource, newSourceInput, updateSource } from './sources';
import { selectRulePage } from './sql/rules';
import type { Rule } from './types';

const sourceEntry = newSourceInput.omit({ secret: true, project: true });

export const SOURCES: Section<typeof sourceEntry> = {
  entry: sourceEntry,
  expressions: SOURCE_EXPRESSIONS,
  exportAll: async () => (await listSources()).map(({ id, defaultRuleId, createdAt, updatedAt, ...source }) => source),
  async plan({ identifier, ...settings }) {
    const existing = await readSource(identifier);
    if (existing && existing.sender !== (settings.sender ?? existing.sender))
      throw new Refusal(
        'conflict',
        `The source ${identifier} here has the sender ${existing.sender}, which cannot be changed.`,
      );
    return {
      name: settings.name ?? identifier,
      changes: existing ? changedNames(existing, settings) : null,
      notes: existing ? [] : ['Rotate its secret afterwards, to get one for the sender.'],
      apply: () => (existing ? updateSource(existing, settings) : createSource({ identifier, ...settings })),
    };
  },
};

const ruleEntry = ruleInput.safeExtend({
  source: idInput,
  id: idInput.optional(),
  isDefault: z.boolean().default(false),
});

export const RULES: Section<typeof ruleEntry> = {
  entry: ruleEntry,
  expressions: ['fields.*'],
  lacksKey: true,
  async exportAll() {
    const sources = await listSources();
    return (await everyRow(selectRulePage)).flatMap(({ id, sourceId, settings }) => {
      const source = sources.find((candidate) => candidate.id === sourceId);
      if (!source) return [];
      return [{ source: source.identifier, id, isDefault: source.defaultRuleId === id, internal: false, ...settings }];
    });
  },
  async plan({ source: identifier, id, isDefault, ...settings }, duplicates) {
    const source = await readSource(identifier);
    const rules = source ? await listRules(source) : [];
    const { name, operation, eventTypes } = settings;
    const isAlike = (rule: Rule): boolean => changedNames(rule, { name, operation, eventTypes }).length === 0;
    const existing = findExisting(id, rules, isAlike, duplicates);
    const wasDefault = existing !== undefined && source?.defaultRuleId === existing.id;
    return {
      name: `${name} (${identifier})`,
      changes: existing ? changedNames({ ...existing, isDefault: wasDefault }, { ...settings, isDefault }) : null,
      async apply() {
        if (!source) throw new Refusal('not_found', `There is no source ${identifier}, here or in the file.`);
        const rule = await (existing ? replaceRule(source, existing.id, settings) : createRule(source, settings));
        if (isDefault !== wasDefault) await updateSource(source, { defaultRuleId: isDefault ? rule.id : null });
      },
    };
  },
};
