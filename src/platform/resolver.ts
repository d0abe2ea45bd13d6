import { NeedsAuthenticationError } from '@forge/api';
import Resolver from '@forge/resolver';
import type { z } from 'zod';
import { withBudget } from './budget';
import { INVOCATION_LIMITS } from './forge-limits';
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
  run(input: z.output<Schema>, caller: Caller): Promise<Result>;
}

export function operation<Schema extends z.ZodType, Result>(
  input: Schema,
  run: Operation<Schema, Result>['run'],
): Operation<Schema, Result> {
  return { input, run };
}

/** A refusal is a value, because Forge passes on only the text of what a resolver throws. */
export type Answer<Result> =
  | { ok: true; value: Result }
  | { ok: false; error: { kind: RefusalKind | 'fault'; message: string; problems: FieldProblem[] } };

export type InputOf<Op> = Op extends Operation<infer Schema, unknown> ? z.input<Schema> : never;
export type ResultOf<Op> = Op extends { run(...args: never[]): Promise<infer Result> } ? Result : never;

type ResolverHandler = ReturnType<Resolver['getDefinitions']>;

/** Every call is authorised, then parsed, then run. */
export function resolverHandler(
  operations: Record<string, Operation>,
  authorise: (caller: Caller) => Promise<void>,
): ResolverHandler {
  const resolver = new Resolver();
  for (const [name, { input, run }] of Object.entries(operations)) {
    resolver.define(name, async ({ payload, context }): Promise<Answer<unknown>> => {
      try {
        if (!context.accountId) throw new Refusal('unauthorized', 'Log in to Jira first.');
        const caller = { accountId: context.accountId, extension: context.extension ?? {} };
        await authorise(caller);
        return { ok: true, value: (await run(parseInput(input, payload), caller)) ?? null };
      } catch (error) {
        // Forge asks the person for consent only when this leaves the resolver.
        if (error instanceof NeedsAuthenticationError) throw error;
        if (error instanceof Refusal)
          return { ok: false, error: { kind: error.kind, message: error.message, problems: error.problems } };
        logFault(name, error);
        return {
          ok: false,
          error: { kind: 'fault', message: 'Hookline could not finish this. Try again.', problems: [] },
        };
      }
    });
  }
  const dispatch = resolver.getDefinitions();
  return (...call) => withBudget(INVOCATION_LIMITS.shortSeconds, () => dispatch(...call));
}
