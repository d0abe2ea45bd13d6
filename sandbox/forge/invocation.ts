import { AsyncLocalStorage } from 'node:async_hooks';
import type { Response as DeclaredResponse } from '@forge/api';
import type { Clock, Timer } from '../clock';

export type CallKind = 'sql' | 'kvs' | 'queue' | 'jira' | 'atlassian' | 'http';

/** The first argument of `__forge_fetch__`. */
export interface Target {
  type: string;
  provider?: string;
  remote?: string;
  accountId?: string;
}

/** One run of one function, as the platform sees it. */
export interface Invocation {
  id: string;
  functionKey: string;
  accountId: string | undefined;
  /** Shared with every invocation that descends from the same one, for the queue's cyclic limit. */
  origin: { id: string; pushes: number };
  timeoutSeconds: number;
  clock: Clock;
  timers: Set<Timer>;
  calls: number;
  requests: number;
  logLines: number;
  /** After this, its calls get no answer and its timers do not fire, as if the process were gone. */
  ended: 'returned' | 'killed' | undefined;
  kill(reason: string): void;
  /** What the app's globals stand for during this invocation. */
  host: {
    runtime: object;
    platformFetch(target: Target, path: string, init?: RequestInit): Promise<Response>;
    fetch(url: string | URL, init?: RequestInit): Promise<DeclaredResponse>;
    log(level: string, text: string): void;
    random(): number;
  };
}

export const currentInvocation = new AsyncLocalStorage<Invocation>();
