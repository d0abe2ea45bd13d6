// Turns Jira's tree of a query into a plan. Whatever is not understood in full is left to Jira.
import { type FieldTest, type JqlPlan, type PlannedField, testsOf } from '../../model/jql-plan';
import { JiraError } from '../../platform/jira';
import { judgeQueries, validateJql } from '../../platform/jql';
import { listAt, textAt, valueAt } from '../../platform/json';
import { resolveValues } from './resolve';

/** A plan is read with its endpoint for every event, and each value may cost a look-up. */
export const MOST_PLANNED_VALUES = 200;

const FIELDS = new Map<string, PlannedField>([
  ['project', 'project'],
  ['issuetype', 'issuetype'],
  ['type', 'issuetype'],
  ['status', 'status'],
  ['key', 'key'],
  ['issuekey', 'key'],
  ['issue', 'key'],
  ['id', 'key'],
  ['assignee', 'assignee'],
  ['reporter', 'reporter'],
  ['creator', 'creator'],
]);

const IS_NEGATIVE = new Map([
  ['=', false],
  ['in', false],
  ['is', false],
  ['!=', true],
  ['not in', true],
  ['is not', true],
]);

function planOf(clause: unknown, underNot: boolean): JqlPlan {
  const operator = textAt(clause, 'operator')?.toLowerCase() ?? '';
  const parts = listAt(clause, 'clauses');
  if (parts.length === 0) return testOf(clause, operator, underNot) ?? 'ask';
  if (operator === 'not' && parts.length === 1) return planOf(parts[0], !underNot);
  if (operator !== 'and' && operator !== 'or') return 'ask';
  const planned = parts.map((part) => planOf(part, underNot));
  if (planned.every((part) => part === 'ask')) return 'ask';
  return (operator === 'and') !== underNot ? { all: planned } : { any: planned };
}

function testOf(clause: unknown, operator: string, underNot: boolean): FieldTest | undefined {
  const field = FIELDS.get(textAt(clause, 'field', 'name')?.toLowerCase() ?? '');
  const isNegative = IS_NEGATIVE.get(operator);
  if (!field || isNegative === undefined || listAt(clause, 'field', 'property').length > 0) return undefined;
  const operand = valueAt(clause, 'operand');
  const operands = valueAt(operand, 'values') ? listAt(operand, 'values') : [operand];
  const given = operands.filter((each) => textAt(each, 'keyword')?.toLowerCase() !== 'empty');
  const texts = given.flatMap((each) => textAt(each, 'value') ?? []);
  if (operands.length === 0 || texts.length < given.length) return undefined;
  const isNegated = isNegative !== underNot;
  // An empty field matches neither `=` nor `!=`. Jira does not document what NOT makes of that.
  const ifEmpty = given.length < operands.length ? !isNegated : underNot ? undefined : false;
  return { field, values: texts.map((text) => ({ text, ids: [] })), isNegated: isNegated || undefined, ifEmpty };
}

function unresolvedPlanOf(where: unknown): JqlPlan {
  const plan = where ? planOf(where, false) : { all: [] };
  return testsOf(plan).flatMap(({ values }) => values).length > MOST_PLANNED_VALUES ? 'ask' : plan;
}

/** In the same order. Throws a JiraError. */
export async function planQueries(queries: string[]): Promise<JqlPlan[]> {
  const verdicts = await judgeQueries(queries);
  const plans = verdicts.map(({ errors, where }) => (errors.length > 0 ? 'refused' : unresolvedPlanOf(where)));
  await resolveValues(plans.flatMap(testsOf));
  return plans;
}

/** For a query that is being saved, which it refuses as `validateJql` does. A plan that fails is made at the first event. */
export async function planForSaving(jql: string): Promise<JqlPlan | undefined> {
  const plan = unresolvedPlanOf((await validateJql(jql, ['options', 'jql'])).where);
  try {
    await resolveValues(testsOf(plan));
    return plan;
  } catch (error) {
    if (error instanceof JiraError) return undefined;
    throw error;
  }
}
