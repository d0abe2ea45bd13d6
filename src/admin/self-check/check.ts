import { describeError } from '../../platform/log';

export interface Finding {
  /** `untried`: this site or this request gave no way to try it. */
  outcome: 'passed' | 'failed' | 'untried';
  detail: string;
}

export interface Check {
  /** The behaviour that Hookline relies on. */
  name: string;
  /** What goes wrong without it. */
  matters: string;
  run(): Promise<Finding>;
}

export type CheckResult = Omit<Check, 'run'> & Finding;

export function passedIf(holds: boolean, detail: string): Finding {
  return { outcome: holds ? 'passed' : 'failed', detail };
}

export async function runCheck({ run, ...check }: Check): Promise<CheckResult> {
  return { ...check, ...(await run().catch((error) => passedIf(false, describeError(error)))) };
}
