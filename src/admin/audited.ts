import type { z } from 'zod';
import { Refusal } from '../platform/refusal';
import { type Operation, operation } from '../platform/resolver';
import { recordAudit } from '../store/record-audit';

export interface Change<Result> {
  /** In the past tense, as the record shows it. */
  action: string;
  target?: string;
  result?: Result;
}

/** The operation failed, but not before it had made this change. */
export class PartlyDone extends Refusal {
  constructor(
    message: string,
    readonly change: Change<unknown>,
  ) {
    super('conflict', message);
  }
}

/** An operation that changes, sends or reveals something. It cannot succeed without saying what to record. */
export function audited<Schema extends z.ZodType, Result = null>(
  input: Schema,
  run: (...call: Parameters<Operation<Schema>['run']>) => Promise<Change<Result>>,
): Operation<Schema, Result> {
  return operation(input, async (parsed, caller) => {
    const record = ({ action, target }: Change<unknown>): Promise<void> =>
      recordAudit({ accountId: caller.accountId }, action, target);
    try {
      const change = await run(parsed, caller);
      await record(change);
      return change.result as Result;
    } catch (error) {
      if (error instanceof PartlyDone) await record(error.change);
      throw error;
    }
  });
}
