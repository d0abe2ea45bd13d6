import type { JobStep } from '../model/job';
import { JIRA_APP_ID } from '../model/message';
import type { RunReport, Schedule } from '../model/schedule';
import { JiraError } from '../platform/jira';
import { heedingPause, isWorthWaitingOut, resumeAt } from '../platform/jira-pause';
import { fetchIssuesById, ISSUES_A_FETCH, searchIssues } from '../platform/jira-search';
import { judgeJql } from '../platform/jql';
import { clip } from '../platform/text';
import { selectEndpoint } from '../store/endpoints';
import { insertMessages } from '../store/insert-messages';
import { recordRun } from '../store/schedules';
import { digestPage, failureEvent, pagesOf } from './events';

/** The issues of a digest. They are fixed before a page goes out, so that a change in Jira opens no gap between pages. */
export interface Selection {
  issueIds: string[];
  truncated: boolean;
}

/** One occurrence on its way to being a digest. */
export interface Run {
  id: string;
  scheduledFor: number;
  manual: boolean;
  /** The first of the older occurrences that were too far overdue to run. */
  skippedSince?: number;
  /** Jira's faults in a row. */
  faults: number;
  selection?: Selection;
  pagesSent?: number;
}

/** Jira gives up to 5,000 ids a page but promises no least number. */
const MOST_SEARCH_PAGES = 50;
/** After so many tries a page goes out without the issues that Jira cannot read. */
const TRIES_FOR_WHOLE_PAGE = 5;

/** A run that waiting would not mend. */
class RunFailure extends Error {}

/** Takes one step that is safe to repeat. Gives nothing once the run has ended, well or badly. */
export async function advanceRun(schedule: Schedule, run: Run): Promise<JobStep<Run> | undefined> {
  try {
    const advanced = await heedingPause(async () =>
      run.selection ? sendPage(schedule, run, run.selection) : { ...run, selection: await selectIssues(schedule) },
    );
    return advanced && { progress: { ...advanced, faults: 0 }, nextAt: Date.now() };
  } catch (error) {
    if (isWorthWaitingOut(error)) {
      await report(schedule, run, 'waiting', clip(error.message, 1000));
      return { progress: { ...run, faults: run.faults + 1 }, nextAt: resumeAt(error, run.faults) };
    }
    if (!(error instanceof RunFailure || error instanceof JiraError)) throw error;
    const problem = clip(error.message, 1000);
    if (schedule.lastRun?.problem !== problem) await insertMessages([failureEvent(schedule, run, problem)]);
    await report(schedule, run, 'failed', problem);
    return undefined;
  }
}

async function selectIssues({ jql, maxIssues, endpointId }: Schedule): Promise<Selection> {
  if (endpointId && !(await selectEndpoint(JIRA_APP_ID, endpointId)))
    throw new RunFailure("The schedule's endpoint has been deleted.");
  // A search may answer a query that names a deleted project or field with no issues, and not with an error.
  const { errors } = await judgeJql(jql);
  if (errors.length > 0) throw new RunFailure(`Jira no longer accepts the JQL: ${errors.join(' ')}`);
  const ids = new Set<string>();
  let nextPageToken: string | undefined;
  for (let pages = 0; pages === 0 || (nextPageToken && ids.size < maxIssues && pages < MOST_SEARCH_PAGES); pages++) {
    const page = await searchIssues({ jql, maxResults: maxIssues, nextPageToken });
    for (const { id } of page.issues) ids.add(id);
    nextPageToken = page.nextPageToken;
  }
  return { issueIds: [...ids].slice(0, maxIssues), truncated: nextPageToken !== undefined || ids.size > maxIssues };
}

async function sendPage(schedule: Schedule, run: Run, selection: Selection): Promise<Run | undefined> {
  const page = (run.pagesSent ?? 0) + 1;
  const ids = selection.issueIds.slice((page - 1) * ISSUES_A_FETCH, page * ISSUES_A_FETCH);
  const isWanted = ids.length > 0 || schedule.sendEmpty || run.manual;
  const { issues = [], hasErrors = false } = ids.length > 0 ? await fetchIssuesById(ids, schedule.fields) : {};
  if (hasErrors && run.faults < TRIES_FOR_WHOLE_PAGE)
    throw new JiraError(503, ['It could not read some of the issues.']);
  if (isWanted) await insertMessages([digestPage(schedule, run, selection, { page, ids, issues })]);
  if (page < pagesOf(selection)) return { ...run, pagesSent: page };
  await report(schedule, run, isWanted ? 'sent' : 'empty', null);
  return undefined;
}

function report({ id }: Schedule, run: Run, status: RunReport['status'], problem: string | null): Promise<void> {
  const { id: runId, scheduledFor, manual, selection } = run;
  const [issues, truncated] = [selection?.issueIds.length ?? 0, selection?.truncated ?? false];
  return recordRun(id, { runId, scheduledFor, manual, status, at: Date.now(), issues, truncated, problem });
}
