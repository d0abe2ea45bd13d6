import { NeedsAuthenticationError } from '@forge/api';
import Resolver from '@forge/resolver';
import type { z } from 'zod';
import { INVOCATION_LIMITS } from './forge-limits';
import { runInvocation } from './invocation';
import { QuotaSpentError } from './jira';
import type { JiraUse } from './jira-tally';
import { logFault } from './log';
import { type FieldProblem, parseInput, Refusal, type RefusalKind } from './refusal';

/** What Forge vouches for. Nothing in a payload can be trusted in its place. */
export interface Caller {
  accountId: string;
  /** Where the module is shown, such as the issue of an issue panel. */
  extension: Record<string, unknown>;
}

export interface Operation<Schema extends z.ZodType = z.ZodType, Result = unknown> {
  input: Schema;
  /** It changes, sends or reveals something. */
  isAudited?: true;
  run(input: z.output<Schema>, caller: Caller): Promise<Result>;
}

export function operation<Schema extends z.ZodType, Result>(
  input: Schema,
  run: Operation<Schema, Result>['run'],
): Operation<Schema, Result> {
  return { input, run };
}

/** What the page is told, with each answer, of how its caller was let in. */
export interface Admission {
  quotaSpentUntil?: number;
}

/** A refusal is a value, because Forge passes on only the text of what a resolver throws. */
export type Answer<Result> =
  | ({ ok: true; value: Result } & Admission)
  | { ok: false; error: { kind: RefusalKind | 'fault'; message: string; problems: FieldProblem[] } };

export type InputOf<Op> = Op extends Operation<infer Schema, unknown> ? z.input<Schema> : never;
export type ResultOf<Op> = Op extends { run(...args: never[]): Promise<infer Result> } ? Result : never;

type ResolverHandler = ReturnType<Resolver['getDefinitions']>;

/** Every call is authorised, then parsed, then run. */
export function resolverHandler(
  jiraUse: JiraUse,
  operations: Record<string, Operation>,
  authorise: (caller: Caller, name: string, payload: unknown) => Promise<Admission>,
): ResolverHandler {
  const resolver = new Resolver();
  for (const [name, { input, run }] of Object.entries(operations)) {
    resolver.define(name, async ({ payload, context }): Promise<Answer<unknown>> => {
      try {
        if (!context.accountId) throw new Refusal('unauthorized', 'Log in to Jira first.');
        const caller = { accountId: context.accountId, extension: context.extension ?? {} };
        const admission = await authorise(caller, name, payload);
        return { ok: true, value: (await run(parseInput(input, payload), caller)) ?? null, ...admission };
      } catch (error) {
        // Forge asks the person for consent only when this leaves the resolver.
        if (error instanceof NeedsAuthenticationError) throw error;
        if (error instanceof Refusal)
          return { ok: false, error: { kind: error.kind, message: error.message, problems: error.problems } };
        if (error instanceof QuotaSpentError)
          return {
            ok: false,
            error: { kind: 'rate_limited', message: `${error.message} Try again then.`, problems: [] },
          };
        logFault(name, error);
        return {
          ok: false,
          error: { kind: 'fault', message: 'Hookline could not finish this. Try again.', problems: [] },
        };
      }
    });
  }
  const dispatch = resolver.getDefinitions();
  return (...call) => runInvocation(INVOCATION_LIMITS.shortSeconds, jiraUse, () => dispatch(...call));
}
