import { invoke } from '@forge/bridge';
import type { FieldProblem } from '../platform/refusal';
import type { Admission, Answer, InputOf, ResultOf } from '../platform/resolver';

export class CallError extends Error {
  constructor(
    message: string,
    readonly kind: string,
    readonly problems: FieldProblem[],
  ) {
    super(message);
  }
}

type Call<Operations> = <Name extends keyof Operations & string>(
  name: Name,
  input: InputOf<Operations[Name]>,
) => Promise<ResultOf<Operations[Name]>>;

/** `invoke`, typed by a resolver's operations. A refusal is thrown as a CallError. */
export function caller<Operations>(onAdmitted?: (admission: Admission) => void): Call<Operations> {
  return async (name, input) => {
    const answer = (await invoke(name, input as Record<string, unknown>)) as Answer<never>;
    if (!answer.ok) throw new CallError(answer.error.message, answer.error.kind, answer.error.problems);
    onAdmitted?.(answer);
    return answer.value;
  };
}

/** The bridge itself rejects when the function crashes or the network is down. */
export function asCallError(error: unknown): CallError {
  if (error instanceof CallError) return error;
  return new CallError(error instanceof Error ? error.message : String(error), 'fault', []);
}
