// A JQL query as Jira parsed it, cut down to what an event can answer. It is stored with its endpoint.

export type PlannedField = 'project' | 'issuetype' | 'status' | 'key' | 'assignee' | 'reporter' | 'creator';

/** A value as it was typed, with the ids that it stood for when Jira was asked. It has none if they were not found. */
export interface PlannedValue {
  text: string;
  ids: string[];
  /** It is a project's name, which an event may lack, and not its key or id. */
  isName?: true;
}

export interface FieldTest {
  field: PlannedField;
  values: PlannedValue[];
  /** The field must have none of the values, and not one of them. */
  isNegated?: true;
  /** The answer when the field is empty. Left out where only Jira can tell. */
  ifEmpty?: boolean;
}

/** Only Jira can tell: the clause is beyond an event, or Jira has come to refuse the whole query. */
export type Unanswerable = 'ask' | 'refused';

/** It has no NOT, which is carried down to the tests. */
export type JqlPlan = { all: JqlPlan[] } | { any: JqlPlan[] } | FieldTest | Unanswerable;

export function leavesOf(plan: JqlPlan): (FieldTest | Unanswerable)[] {
  if (typeof plan === 'string' || 'field' in plan) return [plan];
  return ('all' in plan ? plan.all : plan.any).flatMap(leavesOf);
}

export function testsOf(plan: JqlPlan): FieldTest[] {
  return leavesOf(plan).filter((leaf) => typeof leaf === 'object');
}
