// A rule's likely mistakes. `Bug` without quotes is valid JSONata: it looks for a member of the request, and finds none.

import { unique } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { fetchNamedProjects } from '../../platform/jira-names';
import { type FieldProblem, invalidFields } from '../../platform/refusal';
import { asRun } from '../../transform/evaluate';
import { typographyNotes } from '../../transform/straighten';
import type { RuleSettings, Source } from './types';

const WORD = /^[\p{L}_][\p{L}\p{N}_.-]*$/u;
const MEANINGFUL = /^(data|eventType|externalId|issueKey|userId|actionRuleId|true|false|null)(\.|$)/;
const MOST_WORDS = 20;
const MOST_PROJECTS_CHECKED = 200;
const QUOTED_PATH = /^["']data\.[\w.[\]]+["']$/;
/** The fields that name something in Jira, and how such names are written. A request's members start in lower case. */
const NAMING_FIELDS = ['project', 'issueType', 'priority', 'labels', 'components', 'to'];
const JIRA_NAME = /^\p{Lu}[^.]*$/u;

/** The items of a plain list, or else nothing. */
const itemsOf = (expression: string): string[] | undefined =>
  /^\[([^"'`([]*)\]$/
    .exec(expression)?.[1]
    ?.split(',')
    .map((item) => item.trim());

const isUnquoted = (item: string): boolean => WORD.test(item) && !MEANINGFUL.test(item);
const isName = (field: string, item: string): boolean =>
  NAMING_FIELDS.includes(field) && isUnquoted(item) && JIRA_NAME.test(item);

function unquotedIn({ fields }: RuleSettings): { field: string; word: string }[] {
  return Object.entries(fields)
    .map(([field, typed]) => [field, asRun(typed)] as const)
    .flatMap(([field, expression]) =>
      (itemsOf(expression) ?? [expression]).filter(isUnquoted).map((word) => ({ field, word })),
    )
    .slice(0, MOST_WORDS);
}

const adviceOn = (word: string): string =>
  `Write "${word}" in quotes for fixed text, or data.${word} for a value of the sender's.`;

/** The expression in which a name such as `Bug` stands for itself, unless the request has a member of that name. */
export function asMeant(field: string, typed: string): string {
  const expression = asRun(typed);
  const meant = (item: string): string => (isName(field, item) ? `($exists(${item}) ? ${item} : "${item}")` : item);
  const items = itemsOf(expression);
  return items?.some((item) => isName(field, item)) ? `[${items.map(meant).join(', ')}]` : meant(expression);
}

/** Hookline's own envelope may have members of the sender's choosing, so there such a word is only warned of. */
export function refuseUnquoted({ sender }: Source, rule: RuleSettings): void {
  const problems = unquotedIn(rule).map(
    ({ field, word }): FieldProblem => ({
      path: ['fields', field],
      message: `The request never has ${word}. ${adviceOn(word)}`,
    }),
  );
  if (sender !== 'hookline' && problems.length > 0) throw invalidFields(...problems);
}

/** Given `lacks`, only those that show in one request. */
export function warningsOf(rule: RuleSettings, lacks?: (word: string) => boolean): string[] {
  return [
    ...unquotedIn(rule)
      .filter(({ field, word }) => !lacks || (!isName(field, word) && lacks(word)))
      .map(({ field, word }) => {
        const otherwise = isName(field, word) ? 'is fixed text' : 'left out';
        return `${field}: ${word} is looked up in the request, and ${otherwise} if it is not there. ${adviceOn(word)}`;
      }),
    ...Object.entries(rule.fields)
      .filter(([, expression]) => QUOTED_PATH.test(asRun(expression)))
      .map(([name, expression]) => `${name}: ${expression} is fixed text, and is not taken from the request.`),
    ...(lacks ? [] : typographyNotes(rule.fields, ['*'])),
  ];
}

export const SOURCE_EXPRESSIONS = ['custom.eventType', 'custom.externalId'];

export const sourceWarnings = (source: Source): string[] => typographyNotes(source, SOURCE_EXPRESSIONS);

/** Asks Jira once for all the rules. If it does not answer, nothing is said of their projects. */
export async function checkProjects(rules: RuleSettings[]): Promise<(rule: RuleSettings) => string[]> {
  const keys = unique(rules.flatMap(({ projects }) => projects)).slice(0, MOST_PROJECTS_CHECKED);
  const found = await fetchNamedProjects(keys).catch((error: unknown) => {
    if (!(error instanceof JiraError)) throw error;
  });
  const unknown = found ? keys.filter((key) => !found.some((project) => project.key === key)) : [];
  return ({ projects }) =>
    projects
      .filter((key) => unknown.includes(key))
      .map((key) => `projects: Hookline sees no project with the key ${key}.`);
}
