import { SQL_LIMITS } from '../../src/platform/forge-limits';
import type { CallKind, Invocation } from './invocation';
import { networkError } from './network';
import { forgeError, sqlError, sqlTimeout } from './platform';

export interface PlatformCall {
  kind: CallKind;
  /** The path, or the whole URL of an outbound request. */
  path: string;
  /** For SQL, the statement and its parameters as JSON. */
  body: string;
  invocation: Invocation;
  /** Its place among the invocation's calls, from 0. */
  index: number;
}

export type Fault =
  /** The invocation dies, before or after the call takes effect. */
  | { kill: 'before' | 'after' }
  /** The call fails, without or despite taking effect. `code` is Forge's or the network's, and `errno` the database's. Status 0 is no answer. */
  | { fail: 'before' | 'after'; status?: number; code?: string; errno?: number; headers?: Record<string, string> }
  /** If the call succeeds, its answer has a shape that nobody foresaw. */
  | { garble: true }
  /** The call fails at once, as on a timeout, and takes effect this much later. */
  | { commitAfterMs: number }
  /** The call is slow to take effect, or its answer is slow to come back. */
  | { delayBeforeMs?: number; delayAfterMs?: number };

/** Sees every platform call before it is made. The first fault returned is applied. */
export type Interceptor = (call: PlatformCall) => Fault | undefined;

export const NEVER: Promise<never> = new Promise(() => {});

export async function withFault(
  call: PlatformCall,
  fault: Fault,
  perform: () => Promise<Response>,
  signal?: AbortSignal | null,
): Promise<Response> {
  const { invocation, kind } = call;
  const performUnseen = (): Promise<unknown> =>
    perform()
      .then((response) => response.body?.cancel())
      .catch(() => {});
  if ('kill' in fault) {
    if (fault.kill === 'after') await performUnseen();
    invocation.kill(`Killed ${fault.kill} call ${call.index} (${kind}).`);
    return NEVER;
  }
  if ('fail' in fault) {
    if (fault.fail === 'after') await performUnseen();
    return failure(call, fault);
  }
  if ('garble' in fault) {
    const response = await perform();
    // A refusal stays one: no app could tell a success that never happened.
    return response.ok ? Response.json({ rows: null }) : response;
  }
  if ('commitAfterMs' in fault) {
    invocation.clock.after(fault.commitAfterMs, performUnseen);
    return failure(call, { fail: 'after' });
  }
  await delay(invocation, fault.delayBeforeMs, signal);
  const response = await perform();
  await delay(invocation, fault.delayAfterMs, signal);
  return response;
}

export function delay(
  { clock }: Invocation,
  ms: number | undefined,
  signal?: AbortSignal | null,
): Promise<void> | undefined {
  if (!ms) return undefined;
  return new Promise((resolve, reject) => {
    const timer = clock.after(ms, resolve);
    signal?.addEventListener('abort', () => {
      clock.cancel(timer);
      reject(signal.reason);
    });
  });
}

function failure({ kind, index }: PlatformCall, fault: Extract<Fault, { fail: string }>): Response {
  const { fail, status = 500, code, errno, headers } = fault;
  if (kind === 'sql' && errno) return sqlError({ errno, message: 'A fault injected by the sandbox.' });
  if (kind === 'http' || status === 0) throw networkError(code ?? 'ECONNRESET', 'A fault injected by the sandbox.');
  if (kind === 'jira')
    return Response.json({ errorMessages: ['A fault injected by the sandbox.'] }, { status, headers });
  const timesOut = kind === 'sql' && fail === 'after' && !fault.status && !code;
  if (timesOut) return sqlTimeout(index, SQL_LIMITS.timeoutMs.write);
  const usual = status === 429 ? 'RATE_LIMIT_EXCEEDED' : 'UNKNOWN_ERROR';
  return forgeError(status, code ?? usual, 'A fault injected by the sandbox.');
}
