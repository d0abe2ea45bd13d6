import type { JobStep } from '../../model/job';
import { isPassing } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { isRetryable, respectingRetryAfter, resumeAt } from '../../platform/jira-backoff';
import { clip } from '../../platform/text';
import { MINUTE } from '../../platform/time';
import { perform, type Read, type ReadResult } from './backfill-reads';
import { indexEntries } from './report-deletions';

/** Jira charges a point for a call and for each thing returned. This spends 18,000 an hour of the 65,000 that all sites share. */
const MS_A_POINT = 200;
/** A step ends once it has spent this many. */
const POINTS_A_STEP = 20;
/** Refusals of one read after which it is passed over: they are not only the lag of an install. */
const TRIES_WHEN_DENIED = 6;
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
  /** Reads that Jira refused, and the last such refusal. */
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
  let points = 0;
  while (points < POINTS_A_STEP) {
    const [read] = backfill.reads;
    if (!read) break;
    let result: ReadResult;
    try {
      result = await respectingRetryAfter(() => perform(read));
    } catch (error) {
      if (!(error instanceof JiraError)) throw error;
      const problem = clip(error.message, 500);
      const { faults, skipped } = backfill;
      if (isPassing(error) || read.of === 'projects' || (isRetryable(error) && faults < TRIES_WHEN_DENIED))
        return { progress: { ...backfill, faults: faults + 1, problem }, nextAt: resumeAt(error, faults) };
      result = { entries: [], next: wayAround(read) };
      if (result.next.length === 0) backfill = { ...backfill, skipped: skipped + 1, lastRefusal: problem };
    }
    await indexEntries(result.entries);
    backfill = withResult(backfill, result);
    points += 2 + result.entries.length + result.next.length;
  }
  const finishedAt = from.finishedAt ?? (backfill.reads.length === 0 ? Date.now() : undefined);
  return { progress: { ...backfill, finishedAt }, nextAt: Date.now() + points * MS_A_POINT };
}

/** A page token can expire, so a project is begun again, once. */
function wayAround(read: Read): Read[] {
  if (read.of === 'parts') return [{ of: 'issues', id: read.id }];
  return read.of === 'issues' && read.token && !read.isRetry ? [{ of: 'issues', id: read.id, isRetry: true }] : [];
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
