// Expressions with curly quotes are stored as they were typed. They are shown as they are run, and warned of.
import { jqlWarnings, straightJql } from '../platform/jql-quotes';
import { isObject } from '../platform/json';
import type { FieldProblem } from '../platform/refusal';
import { asRun, EXPRESSION_LIMITS } from './evaluate';
import { typographyIn } from './typography';

export function typographyWarnings(expression: string): string[] {
  const found = typographyIn(expression);
  if (!found) return [];
  return asRun(expression) === expression
    ? [`${found} is read as part of a name. Put such a name in backticks, or type plain quotes and spaces.`]
    : [`${found} is read as if it were plain. Type straight quotes and plain spaces, to be sure of what is meant.`];
}

const JSONATA = { straighten: asRun, warn: typographyWarnings };
const JQL = { straighten: straightJql, warn: jqlWarnings };
const languageAt = (path: string): typeof JSONATA => (path.endsWith('jql') ? JQL : JSONATA);

type Change = (text: string, path: string[]) => string;

/** One that is too long is left for its schema to refuse. */
function changedAt(value: unknown, [wanted, ...rest]: string[], change: Change, path: string[] = []): unknown {
  if (wanted === undefined)
    return typeof value === 'string' && value.length <= EXPRESSION_LIMITS.characters ? change(value, path) : value;
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => [
      name,
      wanted === '*' || wanted === name ? changedAt(member, rest, change, [...path, name]) : member,
    ]),
  );
}

/** `paths` lead to the entry's JSONata and JQL, with `*` for every member. */
export function withStraightQuotes<Entry>(entry: Entry, paths: string[] = []): Entry {
  return paths.reduce((value, path) => changedAt(value, path.split('.'), languageAt(path).straighten) as Entry, entry);
}

export function typographyAt(entry: unknown, paths: string[] = []): FieldProblem[] {
  const problems: FieldProblem[] = [];
  for (const wanted of paths)
    changedAt(entry, wanted.split('.'), (text, path) => {
      problems.push(
        ...languageAt(wanted)
          .warn(text)
          .map((message) => ({ path, message })),
      );
      return text;
    });
  return problems;
}

/** Likewise, as sentences that each start with the place. */
export function typographyNotes(entry: unknown, paths?: string[]): string[] {
  return typographyAt(entry, paths).map(({ path, message }) => `${path.join('.')}: ${message}`);
}
