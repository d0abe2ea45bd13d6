// `Bug` without quotes is valid JSONata: it looks for a member of the request, finds none, and the field is left out.
import { type FieldProblem, invalidFields } from '../../platform/refusal';
import type { RuleSettings, Source } from './types';

const WORD = /^[\p{L}_][\p{L}\p{N}_.-]*$/u;
const MEANINGFUL = /^(data|eventType|externalId|issueKey|userId|actionRuleId|true|false|null)(\.|$)/;
const QUOTED_PATH = /^["']data\.[\w.[\]]+["']$/;

function unquotedWordIn(expression: string): string | undefined {
  const items = /^\[([^"'`([]*)\]$/.exec(expression)?.[1]?.split(',') ?? [expression];
  return items.map((item) => item.trim()).find((item) => WORD.test(item) && !MEANINGFUL.test(item));
}

function unquotedIn({ fields }: RuleSettings): FieldProblem[] {
  return Object.entries(fields).flatMap(([name, expression]) => {
    const word = unquotedWordIn(expression);
    const message = `${word} is looked up in the request, and left out if it is not there. Write "${word}" in quotes for fixed text, or data.${word} for a value of the sender's.`;
    return word ? [{ path: ['fields', name], message }] : [];
  });
}

/** Hookline's own envelope may have members of the sender's choosing, so there such a word is only warned of. */
export function refuseUnquoted({ sender }: Source, rule: RuleSettings): void {
  const problems = sender === 'hookline' ? [] : unquotedIn(rule);
  if (problems.length > 0) throw invalidFields(...problems);
}

/** A rule's likely mistakes. A word that a request turns out to have is none. */
export function warningsOf(rule: RuleSettings, isLeftOut: (name: string) => boolean = () => true): string[] {
  return [
    ...unquotedIn(rule)
      .filter(({ path }) => isLeftOut(String(path[1])))
      .map(({ path, message }) => `${path[1]}: ${message}`),
    ...Object.entries(rule.fields)
      .filter(([, expression]) => QUOTED_PATH.test(expression))
      .map(([name, expression]) => `${name}: ${expression} is fixed text, and is not taken from the request.`),
  ];
}
