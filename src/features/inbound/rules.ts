import type { z } from 'zod';
import { coversType } from '../../endpoints/subscription';
import { randomId } from '../../platform/ids';
import { Busy, retryWhileBusy } from '../../platform/lock';
import { invalidFields, Refusal } from '../../platform/refusal';
import { withinLimit } from '../../store/claims';
import { commitThenFinish } from '../../store/commit';
import { refuseUnquoted } from './rule-warnings';
import { resolutionOf, SENDERS } from './senders';
import type { ActionRequest } from './senders/sender';
import { createSource, type newSourceInput } from './sources';
import { countRules, deleteRules, insertRule, MAX_RULES, selectRules, updateRule } from './sql/rules';
import { nameOfSource, tidySource } from './tidy';
import type { Rule, RuleSettings, Source } from './types';

/** In the order in which they are tried. */
export function listRules(source: Source): Promise<Rule[]> {
  return selectRules(source.id);
}

export async function getRule(source: Source, id: string): Promise<Rule> {
  const rule = (await listRules(source)).find((candidate) => candidate.id === id);
  if (!rule) throw new Refusal('not_found', 'This source has no such rule.');
  return rule;
}

export function createRule(source: Source, settings: RuleSettings): Promise<Rule> {
  refuseUnquoted(source, settings);
  const limit = {
    name: `rules:${source.id}`,
    most: MAX_RULES,
    count: () => countRules(source.id),
    message: `A source may have at most ${MAX_RULES} rules.`,
  };
  // The source may be deleted meanwhile.
  return commitThenFinish(tidySource, nameOfSource(source), () => withinLimit(limit, () => addRule(source, settings)));
}

async function addRule(source: Source, settings: RuleSettings): Promise<Rule> {
  // Its time is its place in the order. Rules that are made at once may share one, and then go by their ids.
  const createdAt = Math.max(Date.now(), ((await listRules(source)).at(-1)?.createdAt ?? 0) + 1);
  const rule = {
    id: randomId('rule'),
    ...settings,
    internal: settings.internal ?? false,
    createdAt,
    updatedAt: createdAt,
  };
  await insertRule(source.id, rule);
  return rule;
}

/** Given a project, the source starts with its sender's own rule. */
export function createSourceWithRule({
  project,
  ...input
}: z.output<typeof newSourceInput>): ReturnType<typeof createSource> {
  const settings = { operation: 'create_issue' as const, enabled: true, needsApproval: false };
  return createSource(input, async (source) => {
    if (project) await addRule(source, { ...SENDERS[source.sender].rule, ...settings, projects: [project] });
  });
}

export function replaceRule(source: Source, id: string, settings: RuleSettings): Promise<Rule> {
  refuseUnquoted(source, settings);
  // A program that does not know the setting must not make internal comments public.
  const keepsInternal = settings.operation === 'comment' && settings.internal == null;
  return retryWhileBusy(async () => {
    const before = await getRule(source, id);
    const internal = settings.operation === 'comment' && (settings.internal ?? before.internal);
    const rule = { ...before, ...settings, internal, updatedAt: Math.max(Date.now(), before.updatedAt + 1) };
    if (!(await updateRule(rule, keepsInternal ? before : undefined))) throw new Busy();
    return rule;
  });
}

export async function deleteRule(source: Source, id: string): Promise<void> {
  await getRule(source, id);
  await commitThenFinish(tidySource, nameOfSource(source), () => deleteRules(source.id, id));
}

/**
 * The rule that the request names, else the first for its event type, else the default. One that is off is none.
 * The end of an alert creates an issue only by a rule that gives its very type.
 */
export function ruleFor(source: Source, all: Rule[], request: ActionRequest): Rule | undefined {
  const { eventType, actionRuleId: namedId } = request;
  const isResolution = resolutionOf(source, eventType) !== undefined;
  if (namedId && !all.some(({ id }) => id === namedId))
    throw invalidFields({ path: ['actionRuleId'], message: 'This source has no such rule.' });
  const rules = all.filter(
    ({ enabled, operation, eventTypes }) =>
      enabled && !(isResolution && operation === 'create_issue' && !eventTypes.includes(eventType)),
  );
  if (namedId) return rules.find(({ id }) => id === namedId);
  return (
    rules.find(({ eventTypes }) => eventTypes.some((pattern) => coversType(pattern, eventType))) ??
    rules.find(({ id }) => id === source.defaultRuleId)
  );
}
