import { randomUUID } from 'node:crypto';
import { INVOCATION_LIMITS } from '../../src/platform/forge-limits';
import type { AppCode } from './app-code';
import { Callers } from './callers';
import { asDeclared, isDeclaredBody } from './declared-fetch';
import { delay, type Interceptor, NEVER, type PlatformCall, withFault } from './faults';
import { type CallKind, currentInvocation, type Invocation, type Target } from './invocation';
import { splitHandler } from './manifest';
import { networkError } from './network';
import { ENVIRONMENT_ID, forgeError, type Platform, SITE } from './platform';

export interface InvocationRequest {
  functionKey: string;
  moduleKey: string;
  payload: unknown;
  /** Only consumers and scheduled triggers get the timeout that the manifest asks for. */
  timeoutSeconds: number;
  accountId?: string;
  origin?: Invocation['origin'];
}

export type InvocationResult =
  { status: 'returned'; value: unknown } | { status: 'threw' | 'killed' | 'needs consent'; reason: string };

export type Service = (call: PlatformCall, init: RequestInit, target?: Target) => Promise<Response>;

export interface LogLine {
  functionKey: string;
  level: string;
  text: string;
}

const INSTALL_CONTEXT = `ari:cloud:jira::site/${SITE.cloudId}`;
const NEEDS_AUTHENTICATION = 'NEEDS_AUTHENTICATION_ERR';
const NO_METRICS = { counter: () => ({ incr() {} }), timing: () => ({ measure: () => ({ stop() {} }) }) };

/** Runs the app's functions, and stands between each of them and the platform's services. */
export class Runtime {
  /** Its own, since sandboxes can share a process as sites do on Forge. */
  readonly #installation = { ari: { installationId: randomUUID() }, contexts: [{ cloudId: SITE.cloudId }] };
  readonly running = new Set<Invocation>();
  readonly interceptors = new Set<Interceptor>();
  readonly callers: Callers;
  /** How long each kind of call takes on the sandbox's clock, beside its real work. */
  latencyMs: Partial<Record<CallKind, number>> = {};
  /** How long an invocation's first call takes, if that is longer, since it opens the connection. */
  firstCallMs = 0;
  onLog: (line: LogLine) => void = () => {};
  onEnd: (request: InvocationRequest, result: InvocationResult) => void = () => {};
  random: () => number = Math.random;

  constructor(
    private readonly platform: Platform,
    private readonly app: AppCode,
    private readonly services: Record<CallKind, Service>,
  ) {
    this.callers = new Callers(platform);
    for (const { key } of platform.manifest.modules.function) this.#handlerOf(key);
  }

  invoke(request: InvocationRequest): Promise<InvocationResult> {
    const { clock, meters, onViolation } = this.platform;
    const handler = this.#handlerOf(request.functionKey);
    const startedAt = clock.now();
    meters.invocations += 1;
    return new Promise((resolve) => {
      const end = (result: InvocationResult): void => {
        if (invocation.ended) return;
        invocation.ended = result.status === 'killed' ? 'killed' : 'returned';
        if (result.status === 'threw') onViolation(`${request.functionKey} threw: ${result.reason}`);
        for (const timer of [deadline, ...invocation.timers]) clock.cancel(timer);
        invocation.timers.clear();
        this.running.delete(invocation);
        meters.invocationMillis += clock.now() - startedAt;
        this.onEnd(request, result);
        resolve(result);
      };
      const invocation = this.#newInvocation(request, (reason) => end({ status: 'killed', reason }));
      const deadline = clock.after(request.timeoutSeconds * 1000, () => {
        onViolation(`${request.functionKey} ran past its ${request.timeoutSeconds} s.`);
        invocation.kill('It timed out.');
      });
      this.running.add(invocation);
      const context = {
        installContext: INSTALL_CONTEXT,
        installation: this.#installation,
        principal: request.accountId && { accountId: request.accountId },
      };
      currentInvocation
        .run(invocation, async () => throughJson(await handler(throughJson(request.payload), context)))
        .then(
          (value) => end({ status: 'returned', value }),
          (error) =>
            end({
              status: request.accountId && error?.name === NEEDS_AUTHENTICATION ? 'needs consent' : 'threw',
              reason: error instanceof Error ? error.message : String(error),
            }),
        );
    });
  }

  #handlerOf(functionKey: string): (payload: unknown, context: object) => unknown {
    const declared = this.platform.manifest.modules.function.find(({ key }) => key === functionKey);
    const { file, exported } = splitHandler(declared?.handler ?? '');
    const handler = this.app.get(file)?.[exported];
    if (typeof handler !== 'function') throw new Error(`The manifest's function ${functionKey} has no handler.`);
    return handler as (payload: unknown, context: object) => unknown;
  }

  #newInvocation(
    { functionKey, moduleKey, timeoutSeconds, accountId, origin }: InvocationRequest,
    kill: Invocation['kill'],
  ): Invocation {
    const { clock, manifest } = this.platform;
    const id = randomUUID();
    const endsAt = clock.now() + timeoutSeconds * 1000;
    const appContext = {
      appId: manifest.app.id.split('/').at(-1),
      appVersion: '1.0.0',
      environmentId: ENVIRONMENT_ID,
      environmentType: 'PRODUCTION',
      invocationId: id,
      installationId: this.#installation.ari.installationId,
      installation: this.#installation,
      moduleKey,
      permissions: manifest.permissions,
    };
    const invocation: Invocation = {
      ...{ id, functionKey, accountId, timeoutSeconds, clock, kill },
      ...{
        origin: origin ?? { id, pushes: 0 },
        timers: new Set(),
        calls: 0,
        requests: 0,
        logLines: 0,
        ended: undefined,
      },
      host: {
        runtime: {
          appContext,
          contextAri: INSTALL_CONTEXT,
          aaid: accountId,
          metrics: NO_METRICS,
          lambdaContext: { getRemainingTimeInMillis: () => endsAt - clock.now() },
        },
        platformFetch: (target, path, init = {}) => this.#call(invocation, kindOf(target, path), path, init, target),
        fetch: async (url, init = {}) => {
          if (!isDeclaredBody(init.body)) throw new TypeError('A body is text, an ArrayBuffer or URLSearchParams.');
          return asDeclared(await this.#call(invocation, 'http', String(url), init), clock);
        },
        log: (level, text) => this.#log(invocation, level, text),
        random: () => this.random(),
      },
    };
    return invocation;
  }

  async #call(
    invocation: Invocation,
    kind: CallKind,
    path: string,
    init: RequestInit,
    target?: Target,
  ): Promise<Response> {
    if (invocation.ended === 'returned')
      this.platform.onViolation(`${invocation.functionKey} made a ${kind} call after it had returned.`);
    if (invocation.ended) return NEVER;
    if (target?.provider === 'user' && invocation.accountId && !this.callers.consenting.has(invocation.accountId))
      return new Response(null, { status: 401, headers: { 'forge-proxy-error': NEEDS_AUTHENTICATION } });
    // Only Jira calls are documented as exempt, so all others are counted.
    if (
      kind !== 'jira' &&
      ++invocation.requests > this.#allowance(invocation, INVOCATION_LIMITS.requestsPerTimeoutMinute)
    ) {
      this.platform.onViolation(`${invocation.functionKey} made more requests than its timeout allows.`);
      if (kind === 'http') throw networkError('ELIMIT', 'The invocation has made too many requests.');
      return forgeError(400, 'REQUEST_LIMIT_EXCEEDED', 'The invocation has made too many requests.');
    }
    const call = {
      kind,
      path,
      body: textOf(init.body),
      invocation,
      index: invocation.calls++,
    };
    const [fault] = [...this.interceptors].flatMap((intercept) => intercept(call) ?? []);
    const perform = async (): Promise<Response> => {
      const halfTrip = Math.max(this.latencyMs[kind] ?? 0, call.index === 0 ? this.firstCallMs : 0) / 2;
      await delay(invocation, Math.floor(halfTrip), init.signal);
      const response = await this.services[kind](call, init, target);
      await delay(invocation, Math.ceil(halfTrip), init.signal);
      return response;
    };
    const answer = fault ? withFault(call, fault, perform, init.signal) : perform();
    await answer.catch(() => {});
    return invocation.ended ? NEVER : answer;
  }

  #log(invocation: Invocation, level: string, text: string): void {
    if (++invocation.logLines > this.#allowance(invocation, INVOCATION_LIMITS.logLinesPerTimeoutMinute)) {
      this.platform.onViolation(`${invocation.functionKey} logged more lines than Forge keeps.`);
    } else {
      this.onLog({ functionKey: invocation.functionKey, level, text });
    }
  }

  #allowance({ timeoutSeconds }: Invocation, perMinute: number): number {
    return Math.ceil(timeoutSeconds / 60) * perMinute;
  }
}

function kindOf({ type, remote }: Target, path: string): CallKind {
  if (type === 'sql' || type === 'kvs') return type;
  if (remote === 'jira') return 'jira';
  return path.startsWith('/webhook/queue/') ? 'queue' : 'atlassian';
}

function textOf(body: RequestInit['body']): string {
  if (typeof body === 'string') return body;
  return body instanceof ArrayBuffer ? Buffer.from(body).toString() : '';
}

function throughJson(value: unknown): unknown {
  return value === undefined ? undefined : JSON.parse(JSON.stringify(value));
}
