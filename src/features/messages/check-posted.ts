import { JIRA_APP_ID } from '../../model/message';
import { chunk, unique } from '../../platform/collections';
import { textAt } from '../../platform/json';
import type { FieldProblem } from '../../platform/refusal';
import type { MessageInput } from './input';
import { currentSchema, payloadChecker, withinCheckTime } from './registry/json-schema';
import { isSiteType, RESERVED_TYPES } from './registry/reserved-names';
import { selectEventTypes } from './sql/event-types';

/** Each can have 50 KB of schemas, and a statement can return 4 MB. */
const TYPES_A_STATEMENT = 35;

interface TypeRules {
  archived: boolean;
  check?: ReturnType<typeof payloadChecker>;
}

/** For each message, why it cannot be accepted; nothing if it can. A type that nobody defined takes any payload. */
export async function checkPosted(appId: string, inputs: MessageInput[]): Promise<(FieldProblem | undefined)[]> {
  const rules = await rulesOf(unique(inputs.map(({ eventType }) => eventType)));
  const checkAll = (): (FieldProblem | undefined)[] =>
    inputs.map(
      (input) =>
        (appId === JIRA_APP_ID ? posingProblem(input) : undefined) ?? typeProblem(input, rules.get(input.eventType)),
    );
  return [...rules.values()].some(({ check }) => check) ? withinCheckTime(checkAll) : checkAll();
}

async function rulesOf(types: string[]): Promise<Map<string, TypeRules>> {
  const rules = new Map<string, TypeRules>();
  const custom = types.filter((type) => !RESERVED_TYPES.has(type));
  for (const names of chunk(custom, { rows: TYPES_A_STATEMENT })) {
    for (const { name, archived, definition } of await selectEventTypes(names)) {
      const schema = currentSchema(definition);
      rules.set(name, { archived, check: schema && payloadChecker(schema) });
    }
  }
  return rules;
}

/** What the receiver will parse; nothing for a raw payload that is not JSON. */
function contentOf({ payload, transformationsParams }: MessageInput): unknown {
  const raw = transformationsParams?.rawPayload;
  if (!raw) return payload;
  try {
    return JSON.parse(raw.trim());
  } catch {
    return undefined;
  }
}

/** A payload is sent unwrapped, and a receiver may know the reserved types only by what the payload says. */
function posingProblem(input: MessageInput): FieldProblem | undefined {
  const message = "belongs to the site's own events. Choose another, or post to another application.";
  if (isSiteType(input.eventType)) return { path: ['eventType'], message: `The name ${input.eventType} ${message}` };
  const content = contentOf(input);
  const type = textAt(content, 'type') ?? '';
  if (isSiteType(type) && (type.includes('.') || type === 'batch'))
    return { path: ['payload', 'type'], message: `This type ${message}` };
  if (textAt(content, 'webhookEvent')) return { path: ['payload', 'webhookEvent'], message: `This member ${message}` };
  return undefined;
}

function typeProblem(input: MessageInput, rules: TypeRules | undefined): FieldProblem | undefined {
  if (rules?.archived) return { path: ['eventType'], message: `The type ${input.eventType} is archived.` };
  if (!rules?.check) return undefined;
  const content = contentOf(input);
  if (content === undefined)
    return { path: ['transformationsParams', 'rawPayload'], message: 'The type has a schema, so this must be JSON.' };
  const problem = rules.check(content);
  return problem && { ...problem, path: ['payload', ...problem.path] };
}
