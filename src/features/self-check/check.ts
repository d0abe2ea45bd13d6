// A report is meant to be shared, so a finding holds only figures and our own words: never a key, a URL or an error's text.
import { JiraError } from '../../platform/jira';
import { logFault, rootCause } from '../../platform/log';
import type { Run } from './run';

export interface Finding {
  /** `untried`: this site or this request gave no way to try it. */
  outcome: 'passed' | 'failed' | 'untried';
  detail: string;
}

export interface CheckContext {
  run: Run;
  accountId: string;
  redirectUrl?: string;
  deadUrl?: string;
}

export interface Check {
  /** The behaviour that Hookline relies on. No two checks share one. */
  name: string;
  /** What goes wrong without it. */
  matters: string;
  /** Has one resolver call to itself. Null asks to be called again in a moment. */
  run(context: CheckContext): Promise<Finding | null>;
}

export type CheckResult = Omit<Check, 'run'> & Finding;

export function passedIf(holds: boolean, detail: string): Finding {
  return { outcome: holds ? 'passed' : 'failed', detail };
}

export function untried(detail: string): Finding {
  return { outcome: 'untried', detail };
}

class WrongResult extends Error {}

/** Ends the check as failed unless the two are alike. Both go into the report. */
export function expectSame(what: string, found: unknown, expected: unknown): void {
  if (String(found) !== String(expected)) throw new WrongResult(`${what}: expected ${expected}, found ${found}.`);
}

interface PlatformError {
  name?: string;
  code?: unknown;
  responseDetails?: { status?: number };
  context?: { debug?: { errno?: number } };
}

/** An error by its numbers and codes alone. */
export function codesOf(error: unknown): string {
  if (error instanceof JiraError) return error.status ? `status ${error.status} from Jira` : 'no answer from Jira';
  const { name, code, responseDetails, context } = (rootCause(error) ?? {}) as PlatformError;
  const codes = [responseDetails?.status, code ?? name, context?.debug?.errno];
  return codes.filter((part) => part !== undefined && /^\w{1,40}$/.test(String(part))).join(' ') || 'no error code';
}

export function failedBy(error: unknown): Finding {
  if (error instanceof WrongResult) return passedIf(false, error.message);
  logFault('the self-check', error);
  return passedIf(false, `It ended in an error (${codesOf(error)}). The app's log in Forge has the message.`);
}
