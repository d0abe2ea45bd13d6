import type { JobStep } from '../../model/job';
import { JIRA_APP_ID } from '../../model/message';
import { isDenied, setbackOf } from '../../platform/faults';
import { patientAsker, respectingRetryAfter } from '../../platform/jira-backoff';
import { fetchIssuesById, ISSUES_A_FETCH, searchAllPages } from '../../platform/jira-search';
import { judgeJql } from '../../platform/jql';
import { straightJql } from '../../platform/jql-quotes';
import { clip } from '../../platform/text';
import { selectEndpoint, selectEndpointsOfApps } from '../../store/endpoints';
import { insertMessages } from '../../store/insert-messages';
import { insertNotice } from '../../store/notices';
import { destinationsOf } from './destinations';
import { digestPage, failureEvent, pagesOf } from './events';
import { recordRun } from './sql';
import type { Run, RunReport, Schedule, Selection } from './types';

/** A run that waiting would not mend. */
class RunFailure extends Error {}

/** Takes one step that is safe to repeat. Gives nothing once the run has ended, well or badly. */
export async function advanceRun(schedule: Schedule, run: Run): Promise<JobStep<Run> | undefined> {
  try {
    const advanced = await respectingRetryAfter(async () =>
      run.selection ? sendPage(schedule, run, run.selection) : { ...run, selection: await selectIssues(schedule) },
    );
    return advanced && { progress: { ...advanced, faults: 0 }, nextAt: Date.now() };
  } catch (error) {
    const { cause, faults, retryAt } = setbackOf(error, run.faults, isDenied(error) ? Infinity : undefined);
    if (retryAt !== null && !(error instanceof RunFailure)) {
      await report(schedule, run, 'waiting', cause);
      return {
        progress: { ...run, faults, earlierFailure: run.earlierFailure ?? earlierFailureOf(schedule) },
        nextAt: retryAt,
      };
    }
    const problem = error instanceof RunFailure ? clip(error.message, 1000) : cause;
    if (run.earlierFailure !== problem && earlierFailureOf(schedule) !== problem) {
      await insertMessages([failureEvent(schedule, run, problem)]);
      await insertNotice('schedule', Date.now());
    }
    await report(schedule, run, 'failed', problem);
    return undefined;
  }
}

function earlierFailureOf({ lastRun }: Schedule): string | undefined {
  return (lastRun?.status === 'failed' && lastRun.problem) || undefined;
}

async function selectIssues({ jql, maxIssues, endpointId }: Schedule): Promise<Selection> {
  if (endpointId && !(await selectEndpoint(JIRA_APP_ID, endpointId)))
    throw new RunFailure("The schedule's endpoint has been deleted.");
  // A search may answer a query that names a deleted project or field with no issues, and not with an error.
  const { errors } = await judgeJql(jql);
  if (errors.length > 0) throw new RunFailure(`Jira no longer accepts the JQL: ${errors.join(' ')}`);
  const { issues, hasMore } = await searchAllPages({ jql: straightJql(jql), maxResults: maxIssues }, patientAsker());
  return { issueIds: issues.map(({ id }) => id), truncated: hasMore };
}

async function sendPage(schedule: Schedule, run: Run, selection: Selection): Promise<Run | undefined> {
  const page = (run.pagesSent ?? 0) + 1;
  const ids = selection.issueIds.slice((page - 1) * ISSUES_A_FETCH, page * ISSUES_A_FETCH);
  const isWanted = ids.length > 0 || schedule.sendEmpty || run.manual;
  const { issues = [], unreadable } = ids.length > 0 ? await fetchIssuesById(ids, schedule.fields) : {};
  const [fault] = unreadable?.values() ?? [];
  // It gets one more try. Then the page goes out, and lists the issue as missing.
  if (fault && run.faults === 0) throw fault;
  const problem = fault ? clip(fault.message, 1000) : run.problem;
  if (isWanted) await insertMessages([digestPage(schedule, run, selection, { page, ids, issues })]);
  if (page < pagesOf(selection)) return { ...run, pagesSent: page, problem };
  if (isWanted && destinationsOf(schedule, await selectEndpointsOfApps([JIRA_APP_ID])).length === 0)
    await report(schedule, run, 'unsent', 'No enabled endpoint takes its digests.');
  else await report(schedule, run, isWanted ? 'sent' : 'empty', problem ?? null);
  return undefined;
}

function report({ id }: Schedule, run: Run, status: RunReport['status'], problem: string | null): Promise<void> {
  const { id: runId, scheduledFor, manual, selection } = run;
  const [issues, truncated] = [selection?.issueIds.length ?? 0, selection?.truncated ?? false];
  return recordRun(id, { runId, scheduledFor, manual, status, at: Date.now(), issues, truncated, problem });
}
