import type { z } from 'zod';
import { findOversized } from './oversized';
import { clip } from './text';

export type RefusalKind =
  'invalid' | 'unauthorized' | 'forbidden' | 'not_found' | 'conflict' | 'too_large' | 'rate_limited';

export interface FieldProblem {
  path: (string | number)[];
  message: string;
}

/** A request that cannot be carried out, with a message meant for the person who made it. */
export class Refusal extends Error {
  /** The same request may be taken later. */
  readonly isPassing: boolean = false;

  constructor(
    readonly kind: RefusalKind,
    message: string,
    readonly problems: FieldProblem[] = [],
  ) {
    super(message);
  }
}

/** Something else has the name that was asked for. */
export class Taken extends Refusal {
  constructor(message: string, problems?: FieldProblem[]) {
    super('conflict', message, problems);
  }
}

/** Asks the caller to come back after a while. */
export class RateRefusal extends Refusal {
  override readonly isPassing = true;

  constructor(
    message: string,
    readonly retryAfterSeconds: number,
  ) {
    super('rate_limited', message);
  }
}

/** Enough to mend a request by, without echoing a huge one. */
const MOST_PROBLEMS = 20;
const MOST_CHARACTERS = { message: 1000, name: 256 };

export function invalidFields(...found: FieldProblem[]): Refusal {
  const problems = found.slice(0, MOST_PROBLEMS).map(({ path, message }) => ({
    path: path.map((part) => (typeof part === 'number' ? part : clip(part, MOST_CHARACTERS.name))),
    message: clip(message, MOST_CHARACTERS.message),
  }));
  const lines = problems.map(({ path, message }) => (path.length ? `${path.join('.')}: ${message}` : message));
  return new Refusal('invalid', lines.join(' '), problems);
}

export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const oversized = findOversized(schema, input);
  if (oversized) throw invalidFields(oversized);
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const problems = result.error.issues.slice(0, MOST_PROBLEMS).map((issue) => ({
    path: issue.path.map((part) => (typeof part === 'number' ? part : String(part))),
    message: issue.code === 'invalid_key' ? (issue.issues[0]?.message ?? issue.message) : issue.message,
  }));
  throw invalidFields(...problems);
}
