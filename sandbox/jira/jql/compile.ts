import type { Issue, Jira } from '../jira';
import {
  conditionTest,
  type IssueTest,
  type JqlContext,
  partsOfKey,
  priorityRank,
  requireField,
  timeOf,
} from './conditions';
import { namesOf } from './fields';
import { type Clause, parseJql, type SortField } from './parse';
import { JqlError } from './tokens';

/** An issue's place in a query's order. It survives JSON, so a page token can hold it. */
export type Position = (string | number | null)[];

export interface CompiledQuery {
  isBounded: boolean;
  /** False for an issue that the caller cannot see. */
  matches: IssueTest;
  positionOf(issue: Issue): Position;
  compare(a: Position, b: Position): number;
}

const LAST_RESORT: SortField = { field: { name: 'id' }, direction: 'desc' };

/** Throws a JqlError for a query that Jira's strict validation would refuse, or that the sandbox cannot run. */
export function compileJql(jql: string, context: JqlContext): CompiledQuery {
  const { where, orderBy } = parseJql(jql);
  const test = where ? clauseTest(where, false, context) : undefined;
  const order = [...(orderBy?.fields ?? []), LAST_RESORT].map((field) => sorter(field, context.jira));
  return {
    isBounded: test !== undefined,
    matches: (issue) => context.jira.canSee(context.caller, issue) && (test?.(issue) ?? true),
    positionOf: (issue) => order.map(({ keyOf }) => keyOf(issue)),
    compare(a, b): number {
      const index = a.findIndex((key, at) => key !== b[at]);
      const [left = null, right = null] = [a[index], b[index]];
      const isBefore = right === null || (left !== null && left < right);
      return (order[index]?.sign ?? 0) * (isBefore ? -1 : 1);
    },
  };
}

/** NOT is carried down to the conditions, as Jira does it. */
function clauseTest(clause: Clause, underNot: boolean, context: JqlContext): IssueTest {
  if ('field' in clause) return conditionTest(clause, underNot, context);
  const tests = clause.clauses.map((part) => clauseTest(part, underNot !== (clause.operator === 'not'), context));
  return (clause.operator === 'and') !== underNot
    ? (issue) => tests.every((test) => test(issue))
    : (issue) => tests.some((test) => test(issue));
}

interface Sorter {
  keyOf(issue: Issue): Position[number];
  sign: number;
}

function sorter({ field: { name }, direction }: SortField, jira: Jira): Sorter {
  const { kind, valuesOf } = requireField(jira, name);
  if (['text', 'comment'].includes(name.toLowerCase())) throw new JqlError(`Not able to sort using field '${name}'.`);
  const keyOf = (issue: Issue): Position[number] => {
    if (name.toLowerCase() === 'id') return Number(issue.id);
    if (kind === 'key') {
      const [project, number] = partsOfKey(issue.key);
      return `${project} ${String(number).padStart(12, '0')}`;
    }
    const [value] = valuesOf(issue);
    if (value === undefined || typeof value === 'number') return value ?? null;
    if (kind === 'date' || kind === 'priority') return (kind === 'date' ? timeOf(value) : priorityRank(value)) || null;
    return namesOf(value)[0] ?? null;
  };
  const usual = kind === 'date' || kind === 'priority' ? 'desc' : 'asc';
  return { keyOf, sign: (direction ?? usual) === 'asc' ? 1 : -1 };
}
