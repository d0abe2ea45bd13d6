// What a plan says of an issue, as far as that is sure to be what Jira would say. Pure.
import type { FieldTest, JqlPlan, PlannedField, PlannedValue } from '../../model/jql-plan';
import { unique } from '../../platform/collections';
import { textAt, valueAt } from '../../platform/json';
import { clip } from '../../platform/text';
import { isNumber, isSameText } from './resolve';

/** It matches; or it does not, with the values that stand against it; or nothing, when only Jira can tell. */
export type Answer = true | { against: string[] } | undefined;

const MOST_NAMED = 3;
/** Several can have one name, so a new one is matched by it too. */
const SHARES_NAMES: PlannedField[] = ['status', 'issuetype'];
const NOUNS: Partial<Record<PlannedField, string>> = { issuetype: 'type' };

interface Held {
  id: string | undefined;
  key?: string;
  name?: string;
}

/** Null when the field is empty, and nothing when the issue does not say. */
function heldIn(issue: unknown, field: PlannedField): Held | null | undefined {
  if (field === 'key') return { id: textAt(issue, 'id'), key: textAt(issue, 'key') };
  const value = valueAt(issue, 'fields', field);
  if (value === null || value === undefined) return value;
  const accountId = textAt(value, 'accountId');
  const held = accountId
    ? { id: accountId }
    : { id: textAt(value, 'id'), key: textAt(value, 'key'), name: textAt(value, 'name') };
  return Object.values(held).some(Boolean) ? held : undefined;
}

/** Where the id and the name disagree, something has been renamed since the plan was made. */
function isValue(
  { text, ids, isName }: PlannedValue,
  { id, key, name }: Held,
  field: PlannedField,
): boolean | undefined {
  if (text === id) return true;
  const isCalledSo = isSameText(text, key) || isSameText(text, name);
  if (isCalledSo && isNumber(text)) return undefined;
  if (id === undefined || ids.length === 0) return isCalledSo || undefined;
  if (!ids.includes(id)) return isCalledSo ? SHARES_NAMES.includes(field) || undefined : false;
  const plannedBy = isName || SHARES_NAMES.includes(field) ? name : key;
  return isCalledSo || plannedBy === undefined || undefined;
}

/** It names nobody, since a reason in the log outlasts the erasing of a closed account. */
function wordsFor(field: PlannedField, held: Held | null): string {
  const noun = NOUNS[field] ?? field;
  if (held === null) return `it has no ${noun}`;
  if (field === 'assignee' || field === 'reporter' || field === 'creator')
    return `its ${noun} is someone whom the query does not take`;
  return `its ${noun} is ${clip(held.key ?? held.name ?? held.id ?? '', 100)}`;
}

function answerTest({ field, values, isNegated, ifEmpty }: FieldTest, issue: unknown): Answer {
  const held = heldIn(issue, field);
  if (held === undefined) return undefined;
  const found = held ? values.map((value) => isValue(value, held, field)) : [];
  const hasOne = found.includes(true) || (found.includes(undefined) ? undefined : false);
  const passes = held === null ? ifEmpty : hasOne === undefined ? undefined : hasOne !== Boolean(isNegated);
  return passes === false ? { against: [wordsFor(field, held)] } : passes;
}

/** `issue` has the shape that Jira's events and answers give it, and may lack any field. */
export function answerPlan(plan: JqlPlan, issue: unknown): Answer {
  if (typeof plan === 'string') return undefined;
  if ('field' in plan) return answerTest(plan, issue);
  const answers = ('all' in plan ? plan.all : plan.any).map((part) => answerPlan(part, issue));
  const unmet = answers.filter((answer) => typeof answer === 'object');
  if ('any' in plan && answers.includes(true)) return true;
  if ('all' in plan ? unmet.length > 0 : unmet.length === answers.length)
    return { against: unique(unmet.flatMap(({ against }) => against)).slice(0, MOST_NAMED) };
  return answers.includes(undefined) ? undefined : true;
}
