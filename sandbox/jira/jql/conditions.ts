import { timeAt } from '../../../src/events/forge-events';
import { PRIORITIES } from '../issue-fields';
import type { Issue, Jira } from '../jira';
import { timeOfFunction, timeOfText } from './dates';
import { findField, type JqlField, namesOf, wordsOf } from './fields';
import type { Condition, Operator, Value } from './parse';
import { JqlError, UnknownNameError } from './tokens';

export interface JqlContext {
  jira: Jira;
  caller: string | undefined;
}

export type IssueTest = (issue: Issue) => boolean;

/** Where a field's value stands against the query's: below zero, zero, above, or NaN for no relation. */
type Comparison = (value: unknown) => number;

const EQUALITY: Operator[] = ['=', '!=', 'in', 'not in', 'is', 'is not'];
const ORDERED: Operator[] = [...EQUALITY, '<', '<=', '>', '>='];
const OPERATORS: Record<JqlField['kind'], Operator[]> = {
  name: EQUALITY,
  user: EQUALITY,
  project: EQUALITY,
  priority: ORDERED,
  key: ORDERED,
  date: ORDERED,
  text: ['~', '!~', 'is', 'is not'],
  custom: [...ORDERED, '~', '!~'],
};

const RANGES: Partial<Record<Operator, (difference: number) => boolean>> = {
  '<': (difference) => difference < 0,
  '<=': (difference) => difference <= 0,
  '>': (difference) => difference > 0,
  '>=': (difference) => difference >= 0,
};

/** As in Jira, an empty field matches neither `= x` nor its negation. */
export function conditionTest(
  { field: { name }, operator, operand }: Condition,
  underNot: boolean,
  context: JqlContext,
): IssueTest {
  const field = requireField(context.jira, name);
  const range = RANGES[operator];
  const values = 'values' in operand ? operand.values : [operand];
  const given = values.filter(
    (value) => !('keyword' in value || ('value' in value && value.value.toLowerCase() === field.emptyName)),
  );
  const namesEmpty = given.length < values.length;
  if (!OPERATORS[field.kind].includes(operator) || (range && namesEmpty))
    throw new JqlError(`The operator '${operator}' is not supported by the '${name}' field with this value.`);
  const isNegated = /!|not/.test(operator) !== underNot;
  if (operator.endsWith('~') && 'value' in operand) {
    const contains = textTest(name, operand.value);
    return (issue) => field.valuesOf(issue).length > 0 && contains(wordsOf(field.valuesOf(issue))) !== isNegated;
  }
  const comparisons = given.map((value) => comparisonWith(value, field, name, context));
  const holds = range ?? ((difference: number): boolean => difference === 0);
  return (issue) => {
    const own = field.valuesOf(issue);
    if (own.length === 0) return namesEmpty && !isNegated;
    return own.some((value) => comparisons.some((compare) => holds(compare(value)))) !== isNegated;
  };
}

export function requireField(jira: Jira, name: string): JqlField {
  const field = findField(jira, name);
  if (!field) throw new UnknownNameError(`Field '${name}' does not exist or you do not have permission to view it.`);
  return field;
}

function comparisonWith(value: Value, { kind }: JqlField, name: string, { jira, caller }: JqlContext): Comparison {
  const now = jira.platform.clock.now();
  if (!('value' in value)) {
    const call = 'function' in value ? value : { function: '', arguments: [] };
    if (kind === 'user' && call.function.toLowerCase() === 'currentuser') return byName(caller ?? '');
    const time = kind === 'date' ? timeOfFunction(call.function, call.arguments, now) : undefined;
    if (time !== undefined) return (own) => timeOf(own) - time;
    throw new JqlError(`The sandbox cannot run '${call.function}(${call.arguments})' for the field '${name}'.`);
  }
  const text = value.value;
  const unknownValue = new UnknownNameError(`The value '${text}' does not exist for the field '${name}'.`);
  switch (kind) {
    case 'date': {
      const time = timeOfText(text, now);
      if (time === undefined) throw new JqlError(`Date value '${text}' for field '${name}' is invalid.`);
      return (own) => timeOf(own) - time;
    }
    case 'key': {
      if (/^\d+$/.test(text)) return (own) => Number((own as Issue).id) - Number(text);
      const [project, number] = partsOfKey(text);
      if (!project) throw new JqlError(`The issue key '${text}' for field '${name}' is invalid.`);
      return (own) => {
        const [ownProject, ownNumber] = partsOfKey((own as Issue).key);
        return ownProject === project ? ownNumber - number : Number.NaN;
      };
    }
    case 'project': {
      const project = jira.allProjects().find((candidate) => namesOf(candidate).includes(text.toLowerCase()));
      if (!project) throw unknownValue;
      return byName(project.id);
    }
    case 'priority': {
      const rank = priorityRank(text);
      return Number.isNaN(rank) ? byName(text) : (own) => priorityRank(own) - rank;
    }
    default:
      return (own) => (typeof own === 'number' ? own - Number(text) : byName(text)(own));
  }
}

function byName(name: string): Comparison {
  return (own) => (namesOf(own).includes(name.toLowerCase()) ? 0 : Number.NaN);
}

export const timeOf = (value: unknown): number => timeAt(value) ?? Number.NaN;

export function partsOfKey(key: string): [project: string | undefined, number: number] {
  const [, project, number] = /^([A-Z]\w*)-(\d+)$/.exec(key.toUpperCase()) ?? [];
  return [project, Number(number)];
}

/** Greater for a higher priority. */
export function priorityRank(value: unknown): number {
  const [name = ''] = namesOf(value);
  return -Number(PRIORITIES.find((priority) => namesOf(priority).includes(name))?.id);
}

/** Every word and every "quoted phrase" must occur; `word*` matches a beginning. Unlike Jira, it does not stem. */
function textTest(name: string, search: string): (words: string[]) => boolean {
  const needles = (search.match(/"[^"]*"|\S+/g) ?? []).flatMap((term) => {
    const words = wordsOf(term).join(' ');
    return words ? [` ${words}${term.endsWith('*') ? '' : ' '}`] : [];
  });
  if (needles.length === 0) throw new JqlError(`The field '${name}' needs a word to search for.`);
  return (words) => needles.every((needle) => ` ${words.join(' ')} `.includes(needle));
}
