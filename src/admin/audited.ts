import type { z } from 'zod';
import { type Operation, operation } from '../platform/resolver';
import { recordAudit } from '../store/record-audit';

export interface Change<Result> {
  /** In the past tense, as the record shows it. */
  action: string;
  target?: string;
  result?: Result;
}

/** An operation that changes, sends or reveals something. It cannot succeed without saying what to record. */
export function audited<Schema extends z.ZodType, Result = null>(
  input: Schema,
  run: (...call: Parameters<Operation<Schema>['run']>) => Promise<Change<Result>>,
): Operation<Schema, Result> {
  const recorded = operation(input, async (parsed, caller) => {
    const { action, target, result } = await run(parsed, caller);
    await recordAudit({ accountId: caller.accountId }, action, target);
    return result as Result;
  });
  return { ...recorded, isAudited: true };
}
