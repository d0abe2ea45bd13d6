import { clip } from './text';

/** The innermost cause. Outer messages are skipped because drizzle's quotes the statement's parameters. */
export function describeError(error: unknown): string {
  const root = rootCause(error);
  return clip(root instanceof Error ? root.message : String(root), 500);
}

export function rootCause(error: unknown): unknown {
  return error instanceof Error && error.cause ? rootCause(error.cause) : error;
}

export function logFault(during: string, error: unknown): void {
  console.error(`Fault during ${during}: ${describeError(error)}`);
}
