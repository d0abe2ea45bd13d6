import type { Clock } from '../clock';
import type { Ledger } from '../database/ledger';
import type { Manifest } from './manifest';
import { RateWindow } from './rate-window';

export const SITE = { url: 'https://sandbox.atlassian.net', cloudId: '7c9e6679-7425-40de-944b-e07fc1f90ae7' };

export const ENVIRONMENT_ID = 'sandbox-environment';

export function newMeters() {
  return {
    invocations: 0,
    queueEvents: 0,
    sqlStatements: 0,
    kvsReads: 0,
    kvsWrites: 0,
    jiraRequests: 0,
    outboundRequests: 0,
    jiraPoints: 0,
    /** Requests that Jira refused because the hour's points were spent. */
    jiraRefused: 0,
    /** On the sandbox's clock. */
    invocationMillis: 0,
    kvsBytesRead: 0,
    kvsBytesWritten: 0,
    sqlRowsExamined: 0,
    /** By the cost model. */
    sqlMillis: 0,
    /** Statements turned away for their rate, or because the minute's query time was spent. */
    sqlThrottled: 0,
    /** Statements that failed for their memory, their time or the size of their answer. */
    sqlTooMuch: 0,
    /** The most that one write has touched, counting each row before and after. Not a total. */
    sqlLargestWriteBytes: 0,
  };
}

export type Meters = ReturnType<typeof newMeters>;

/** What every part of the stand-in shares. */
export interface Platform {
  manifest: Manifest;
  clock: Clock;
  ledger: Ledger;
  meters: Meters;
  /** Off only to measure what the app can do unthrottled. SQL's time and memory are then not counted either. */
  enforcesRates: boolean;
  /** Told when the app breaks one of Forge's rules, which its own error handling might otherwise hide. */
  onViolation(description: string): void;
}

export function rateLimit(platform: Platform, most: number, windowMs: number): (amount?: number) => boolean {
  const window = new RateWindow(platform.clock, most, windowMs);
  return (amount) => !platform.enforcesRates || window.take(amount);
}

/** SQL and KVS errors need both members, or the client reports UNKNOWN_ERROR. */
export function forgeError(status: number, code: string, message: string, more: object = {}): Response {
  return Response.json({ code, message, ...more }, { status });
}

/** An error of the database itself. */
export function sqlError({ errno, message }: { errno?: number; message: string }): Response {
  return forgeError(400, 'SQL_EXECUTION_ERROR', message, { debug: { errno, sqlMessage: message } });
}

/** By turns, in the form that Forge documents and in the one that live sites have been seen to give. */
export function sqlTimeout(turn: number, timeoutMs: number): Response {
  return turn % 2 === 0
    ? forgeError(400, 'SQL_QUERY_TIMEOUT', `The provided query took more than ${timeoutMs} milliseconds to execute.`)
    : forgeError(400, 'QUERY_TIMED_OUT', 'The query timed out.');
}
