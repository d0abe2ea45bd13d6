import { AsyncLocalStorage } from 'node:async_hooks';
import { getAppContext } from '@forge/api';
import { INVOCATION_LIMITS } from './forge-limits';

interface Budget {
  callsLeft: number;
  slowestMs: number;
}

// Bound to the invocation: a warm process serves other invocations, and other sites.
const invocation = new AsyncLocalStorage<Budget>();

/** Runs an entry point with the allowance of calls that its timeout in the manifest grants. */
export function withBudget<T>(timeoutSeconds: number, run: () => Promise<T>): Promise<T> {
  const callsLeft = Math.ceil(timeoutSeconds / 60) * INVOCATION_LIMITS.requestsPerTimeoutMinute;
  return invocation.run({ callsLeft, slowestMs: 0 }, run);
}

/** SQL, KVS and queue calls are counted beside outbound requests, in case Forge counts them. */
export function spendCall(): void {
  current().callsLeft -= 1;
}

export function callsLeft(): number {
  return current().callsLeft;
}

export function millisLeft(): number {
  return getAppContext().invocationRemainingTimeInMillis();
}

/** Notes how long a statement took. True when none in this invocation has taken as long. */
export function isSlowestYet(ms: number): boolean {
  const budget = current();
  if (ms <= budget.slowestMs) return false;
  budget.slowestMs = ms;
  return true;
}

function current(): Budget {
  const budget = invocation.getStore();
  if (!budget) throw new Error('This entry point does not run inside withBudget.');
  return budget;
}
