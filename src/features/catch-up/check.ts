// Compares Jira with the log, a page of issues in each step. A step that is repeated stores the same messages.

import type { JobStep } from '../../model/job';
import { isDenied, isPassing, retryTimeOf } from '../../platform/faults';
import { nextTurn, spendAllowance } from '../../platform/jira-allowance';
import { SEARCH_LAG_MS } from '../../platform/jira-scan';
import { describeError } from '../../platform/log';
import { MINUTE } from '../../platform/time';
import { logStart } from '../../store/log/log-start';
import { JiraReader } from './read-jira';
import { recoverLost } from './recover';
import { countFaults } from './set-aside';
import type { CheckProgress, Pass } from './types';

/** Nothing younger is checked. Forge can take three minutes to deliver an event. */
export const LAG_MS = Math.max(3 * MINUTE, SEARCH_LAG_MS);
/** Each pass goes over the end of the one before, for the changes that search was slower still to show. */
export const OVERLAP_MS = 10 * MINUTE;
const FOUND_SHOWN = 10;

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
  const turn = await nextTurn('catchUp');
  if (turn.at > Date.now()) {
    const problem = turn.problem ?? (progress.faults > 0 ? progress.problem : null);
    return { progress: { ...progress, pass, problem }, nextAt: turn.at };
  }
  const reader = new JiraReader();
  const step = await checkPage(progress, pass, reader).catch(async (error) => {
    if (isPassing(error) || isDenied(error)) return afterFault({ ...progress, pass }, error);
    await spendAllowance('catchUp', reader.points);
    throw error;
  });
  const next = await spendAllowance('catchUp', reader.points);
  if (!step.progress.pass) return { progress: step.progress };
  const problem = step.progress.problem ?? next.problem;
  return { progress: { ...step.progress, problem }, nextAt: Math.max(step.retryAt ?? 0, next.at) };
}

interface PageStep {
  progress: CheckProgress;
  retryAt?: number;
}

function afterFault(progress: CheckProgress, error: unknown, issueKey?: string): PageStep {
  const problem = `${issueKey ? `${issueKey}: ` : ''}${describeError(error)}`;
  return {
    progress: { ...progress, faults: progress.faults + 1, problem },
    retryAt: retryTimeOf(error, progress.faults),
  };
}

/** Every issue that is read and stored is done, whatever becomes of the others on its page. */
async function checkPage(progress: CheckProgress, before: Pass, reader: JiraReader): Promise<PageStep> {
  const page = await reader.readPage(before, before.cursor, before.doneIds);
  const {
    recovered,
    unfinishedIds,
    faults: unstored,
  } = await recoverLost(page.occurrences, reader, progress.countedAt);
  const doneNow = page.readIds.filter((id) => !unfinishedIds.includes(id));
  const faults = [...page.faults, ...unstored];
  const { pass, setAside } = countFaults(
    { ...before, doneIds: [...before.doneIds, ...doneNow] },
    progress.setAside,
    faults,
  );
  const checked = page.occurrences.filter(
    ({ at, issue }) => at > (progress.checkedUntil ?? 0) && doneNow.includes(issue.id),
  );
  const found = recovered.map(({ id, type, issue, at }) => ({ messageId: id, type, issueKey: issue.keys[0], at }));
  const counted: CheckProgress = {
    ...progress,
    pass,
    setAside,
    eventsChecked: progress.eventsChecked + checked.length,
    eventsFound: progress.eventsFound + found.length,
    lastFound: [...found, ...progress.lastFound].sort((a, b) => b.at - a.at).slice(0, FOUND_SHOWN),
    countedAt: Date.now(),
    faults: 0,
    problem: null,
  };
  const fault = faults.filter(({ id }) => !pass.doneIds.includes(id)).at(-1);
  if (fault) {
    const earlier = doneNow.length > 0 ? 0 : progress.faults;
    return afterFault({ ...counted, faults: earlier }, fault.error, fault.isOwn ? fault.key : undefined);
  }
  if (page.ids.some((id) => !pass.doneIds.includes(id))) return { progress: counted };
  if (page.next)
    return { progress: { ...counted, pass: { ...pass, cursor: page.next, doneIds: [], issueFaults: {} } } };
  return { progress: { ...counted, pass: null, checkedUntil: pass.until } };
}
