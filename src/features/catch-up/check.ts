// Compares Jira with the log, a page of issues in each step. A step that is repeated stores the same messages.
import type { JobStep } from '../../model/job';
import { isRetryable, respectingRetryAfter, resumeAt } from '../../platform/jira-backoff';
import { type QuotaShare, shareFreeAt, spendFromShare } from '../../platform/jira-quota';
import { SEARCH_LAG_MS } from '../../platform/jira-scan';
import { clip } from '../../platform/text';
import { MINUTE } from '../../platform/time';
import { logStart } from '../../store/log/log-start';
import { JiraReader } from './read-jira';
import { recoverLost } from './recover';
import type { CheckProgress } from './types';

export const QUOTA_SHARE: QuotaShare = { key: 'jira-quota:catch-up', pointsAnHour: 13_000 };
/** Nothing younger is checked. Forge can take three minutes to deliver an event. */
export const LAG_MS = Math.max(3 * MINUTE, SEARCH_LAG_MS);
/** Each pass goes over the end of the one before, for the changes that search was slower still to show. */
export const OVERLAP_MS = 10 * MINUTE;
const FOUND_SHOWN = 10;

type Pass = NonNullable<CheckProgress['pass']>;

export function newCheck(since: number, createdAt: number): CheckProgress {
  const counts = { eventsChecked: 0, eventsFound: 0, lastFound: [], countedAt: createdAt, faults: 0 };
  return { since, checkedUntil: null, pass: null, ...counts, problem: null };
}

/** Takes a step of the pass under way, or of a new one up to `until`. It gives no `nextAt` when that pass has ended. */
export async function advanceCheck(
  before: CheckProgress,
  until: number,
): Promise<JobStep & { progress: CheckProgress }> {
  const progress = { ...before, since: Math.max(before.since, await logStart()) };
  const since = Math.max(progress.since, (progress.checkedUntil ?? 0) - OVERLAP_MS);
  const pass = progress.pass ?? { since, until, cursor: {}, doneIds: [] };
  if (pass.since > pass.until) return { progress: { ...progress, checkedUntil: pass.until } };
  const freeAt = await shareFreeAt(QUOTA_SHARE);
  if (freeAt > Date.now()) return { progress: { ...progress, pass }, nextAt: freeAt };
  const reader = new JiraReader();
  try {
    const after = await checkPage(progress, pass, reader);
    const nextAt = await spendFromShare(QUOTA_SHARE, reader.points);
    return { progress: after, nextAt: after.pass ? nextAt : undefined };
  } catch (error) {
    await spendFromShare(QUOTA_SHARE, reader.points);
    if (!isRetryable(error)) throw error;
    const { faults } = progress;
    return {
      progress: { ...progress, pass, faults: faults + 1, problem: clip(error.message, 500) },
      nextAt: resumeAt(error, faults),
    };
  }
}

async function checkPage(progress: CheckProgress, pass: Pass, reader: JiraReader): Promise<CheckProgress> {
  const page = await respectingRetryAfter(() => reader.readPage(pass, pass.cursor, pass.doneIds));
  const { recovered, isAll } = await recoverLost(page.occurrences, reader, progress.countedAt);
  const found = recovered.map(({ id, type, issue, at }) => ({ messageId: id, type, issueKey: issue.keys[0], at }));
  const counted = {
    ...progress,
    eventsFound: progress.eventsFound + found.length,
    lastFound: [...found, ...progress.lastFound].sort((a, b) => b.at - a.at).slice(0, FOUND_SHOWN),
    countedAt: Date.now(),
    faults: 0,
    problem: null,
  };
  if (!isAll) return { ...counted, pass };
  counted.eventsChecked += page.occurrences.filter(({ at }) => at > (progress.checkedUntil ?? 0)).length;
  if (page.doneIds) return { ...counted, pass: { ...pass, doneIds: page.doneIds } };
  if (page.next) return { ...counted, pass: { ...pass, cursor: page.next, doneIds: [] } };
  return { ...counted, pass: null, checkedUntil: pass.until };
}
