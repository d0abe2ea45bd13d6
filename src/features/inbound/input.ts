import { z } from 'zod';
import type { FieldProblem } from '../../platform/refusal';
import { wireBytes } from '../../platform/text';
import { expressionInput } from '../../transform/expression-input';
import { OPERATIONS, RULE_FIELDS, type RuleSettings } from './types';

/** Each field may take a second to map, inside a web trigger's 55. */
const MAX_FIELDS = 20;
/** All of a source's rules are read in one statement. */
const MAX_RULE_BYTES = 30_000;

export const CUSTOM_FIELD = /^customfield_\d{1,10}$/;

export const projectKeyInput = z
  .string()
  .trim()
  .toUpperCase()
  .regex(/^[A-Z][A-Z0-9_]{0,49}$/, 'Give a project key, such as DEMO.');

const eventTypeInput = z
  .string()
  .trim()
  .min(1)
  .max(255)
  .regex(/^[^*]*\*?$/, 'A "*" may stand only at the end, as in alert.*');

export const ruleInput = z
  .strictObject({
    name: z.string().trim().min(1).max(100),
    enabled: z.boolean().default(true),
    eventTypes: z.array(eventTypeInput).max(50).default([]),
    operation: z.enum(OPERATIONS),
    projects: z.array(projectKeyInput).min(1, 'Choose at least one project.').max(50),
    fields: z.record(z.string().max(100), expressionInput).meta({ maxProperties: MAX_FIELDS }),
    needsApproval: z.boolean().default(false),
    internal: z
      .boolean()
      .optional()
      .describe(
        "Hides a comment from a service project's customers. Left out, it stays as it is; a new rule's is false.",
      ),
  })
  .superRefine((rule, context) => {
    for (const problem of problemsIn(rule)) context.addIssue({ code: 'custom', ...problem });
  });

function problemsIn(rule: RuleSettings): FieldProblem[] {
  const { required, optional } = RULE_FIELDS[rule.operation];
  const known: string[] = [...required, ...optional];
  const isCreation = rule.operation === 'create_issue';
  const needed = isCreation && rule.projects.length > 1 ? [...required, 'project'] : required;
  const names = Object.keys(rule.fields);
  if (rule.internal && rule.operation !== 'comment')
    return [{ path: ['internal'], message: 'Only a comment can be internal.' }];
  if (names.length > MAX_FIELDS) return [{ path: ['fields'], message: `A rule may map at most ${MAX_FIELDS} fields.` }];
  if (wireBytes(rule) > MAX_RULE_BYTES)
    return [{ path: ['fields'], message: `A rule may have at most ${MAX_RULE_BYTES} bytes.` }];
  return [
    ...needed
      .filter((name) => !names.includes(name))
      .map((name) => ({ path: ['fields', name], message: 'The rule needs an expression for this field.' })),
    ...names
      .filter((name) => !known.includes(name) && !(isCreation && CUSTOM_FIELD.test(name)))
      .map((name) => ({ path: ['fields', name], message: `The fields of ${rule.operation} are ${known.join(', ')}.` })),
  ];
}
