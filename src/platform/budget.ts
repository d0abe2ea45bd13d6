import { AsyncLocalStorage } from 'node:async_hooks';
import { getAppContext } from '@forge/api';
import { INVOCATION_LIMITS } from './forge-limits';

// Bound to the invocation: a warm process serves other invocations, and other sites.
const invocation = new AsyncLocalStorage<{ callsLeft: number }>();

/** Runs an entry point with the allowance of calls that its timeout in the manifest grants. */
export function withBudget<T>(timeoutSeconds: number, run: () => Promise<T>): Promise<T> {
  const callsLeft = Math.ceil(timeoutSeconds / 60) * INVOCATION_LIMITS.requestsPerTimeoutMinute;
  return invocation.run({ callsLeft }, run);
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

function current(): { callsLeft: number } {
  const budget = invocation.getStore();
  if (!budget) throw new Error('This entry point does not run inside withBudget.');
  return budget;
}
