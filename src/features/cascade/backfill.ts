import type { JobStep } from '../../model/job';
import { isDenied, isPassing, retryTimeOf, setbackOf } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { nextTurn, spendAllowance } from '../../platform/jira-allowance';
import { asksToWait, respectingRetryAfter } from '../../platform/jira-backoff';
import { requireAppAccess } from '../../platform/jira-permissions';
import { CutSearchError } from '../../platform/jira-search';
import { describeError } from '../../platform/log';
import { MINUTE } from '../../platform/time';
import { nameOf, perform, type Read, type ReadResult } from './backfill-reads';
import { indexEntries } from './report-deletions';

/** A step ends once it has spent this many. */
const POINTS_A_STEP = 20;
/** After this many passing faults in a row the read goes last, in case they are its own and not an outage. */
const FAULTS_IN_FRONT = 3;
/** How far Jira's search is taken to lag at most. Jira says "a few seconds to minutes". */
const SEARCH_LAG_MS = 10 * MINUTE;

export interface Backfill {
  startedAt: number;
  finishedAt?: number;
  /** When to read the issues that changed around the start again: search may have missed them, and no event told. */
  recheckAt?: number;
  /** What is left to do, the next first. */
  reads: Read[];
  projects: number;
  indexed: number;
  /** Reads that kept failing and were passed over, and the last one's cause. */
  skipped: number;
  lastRefusal?: string;
  faults: number;
  /** Why it is waiting. */
  problem?: string;
}

export function newBackfill(startedAt: number): Backfill {
  const counts = { projects: 0, indexed: 0, skipped: 0, faults: 0 };
  return { startedAt, recheckAt: startedAt + SEARCH_LAG_MS, reads: [{ of: 'projects', startAt: 0 }], ...counts };
}

export function hasWorkLeft({ finishedAt, recheckAt, reads }: Backfill): boolean {
  return finishedAt === undefined || recheckAt !== undefined || reads.length > 0;
}

/** Reads a little of Jira into the index. Repeating it writes the same rows. */
export async function advanceBackfill(from: Backfill): Promise<JobStep<Backfill>> {
  let backfill = from;
  if (from.finishedAt !== undefined && from.recheckAt !== undefined) {
    if (Date.now() < from.recheckAt) return { progress: from, nextAt: from.recheckAt };
    backfill = { ...from, recheckAt: undefined, reads: [{ of: 'changes', since: from.startedAt - SEARCH_LAG_MS }] };
  }
  const turn = await nextTurn('cascade');
  if (turn.at > Date.now()) {
    const problem = turn.problem ?? (from.faults > 0 ? from.problem : undefined);
    return { progress: { ...backfill, problem }, nextAt: turn.at };
  }
  const { progress, points, retryAt = 0 } = await readSome(backfill);
  const next = await spendAllowance('cascade', points);
  const problem = progress.problem ?? (progress.reads.length > 0 ? (next.problem ?? undefined) : undefined);
  return { progress: { ...progress, problem }, nextAt: Math.max(retryAt, next.at) };
}

interface Waiting {
  progress: Backfill;
  retryAt?: number;
}

async function readSome(from: Backfill): Promise<Waiting & { points: number }> {
  let backfill = from;
  let points = 0;
  while (points < POINTS_A_STEP) {
    const [read] = backfill.reads;
    if (!read) break;
    let result: ReadResult;
    try {
      result = await respectingRetryAfter(() => perform(read));
      await indexEntries(result.entries);
    } catch (error) {
      const again = afterExpiry(read, error);
      const waiting = again ? undefined : await waitFor(read, error, backfill);
      if (waiting) return { ...waiting, points };
      result = { entries: [], next: again ?? (read.of === 'parts' ? [{ of: 'issues', id: read.id }] : []) };
      if (!again) backfill = { ...backfill, skipped: backfill.skipped + 1, lastRefusal: problemOf(read, error) };
    }
    backfill = withResult(backfill, result);
    points += 2 + result.entries.length + result.next.length;
  }
  const finishedAt = from.finishedAt ?? (backfill.reads.length === 0 ? Date.now() : undefined);
  return { progress: { ...backfill, finishedAt }, points };
}

const problemOf = (read: Read, error: unknown): string => `Reading ${nameOf(read)}: ${describeError(error)}`;

/** Nothing when the read is to be passed over. */
async function waitFor(read: Read, error: unknown, backfill: Backfill): Promise<Waiting | undefined> {
  // Passing over a search that Jira cut would end the backfill as complete.
  const waitsOut = isPassing(error) || error instanceof CutSearchError;
  const { faults, retryAt } = setbackOf(error, backfill.faults, waitsOut ? Infinity : undefined);
  if (retryAt === null && read.of !== 'projects' && !(await isAppsFault(error))) return undefined;
  const goesLast = waitsOut && !asksToWait(error) && faults > FAULTS_IN_FRONT && read.of !== 'projects';
  const reads = goesLast ? [...backfill.reads.slice(1), read] : backfill.reads;
  const progress = { ...backfill, reads, faults, problem: problemOf(read, error) };
  return { progress, retryAt: retryAt ?? retryTimeOf(error, backfill.faults) };
}

async function isAppsFault(error: unknown): Promise<boolean> {
  if (!isDenied(error)) return false;
  return requireAppAccess().then(
    () => false,
    () => true,
  );
}

/** A page token can expire, so a project is begun again, once. */
function afterExpiry(read: Read, error: unknown): Read[] | undefined {
  const isRefused = error instanceof JiraError && error.status === 400;
  if (!isRefused || read.of !== 'issues' || !read.token || read.isRetry) return undefined;
  return [{ of: 'issues', id: read.id, isRetry: true }];
}

function withResult(backfill: Backfill, { entries, next }: ReadResult): Backfill {
  return {
    ...backfill,
    reads: [...next, ...backfill.reads.slice(1)],
    projects: backfill.projects + next.filter(({ of }) => of === 'parts').length,
    // The recheck reads mostly what has been counted.
    indexed: backfill.indexed + (backfill.finishedAt === undefined ? entries.length : 0),
    faults: 0,
    problem: undefined,
  };
}
