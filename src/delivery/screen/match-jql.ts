// The JQL filter, for what an event could not answer: by the issue as Jira gives it, and only then by a search.
import { answerPlan } from '../../endpoints/jql/answer';
import { learnPlans, PLANS_AT_ONCE } from '../../endpoints/jql/learn';
import { JIRA_EVENT_TYPES } from '../../events/forge-events';
import type { Endpoint } from '../../model/endpoint';
import { testsOf } from '../../model/jql-plan';
import { chunk, groupBy, unique } from '../../platform/collections';
import { isPassing } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { ISSUES_A_RECONCILE } from '../../platform/jira-search';
import { judgeJql } from '../../platform/jql';
import { matchIssues } from '../../platform/jql-match';
import { valueAt } from '../../platform/json';
import { clip } from '../../platform/text';
import type { Assignment } from '../assignment';
import type { IssueReader } from '../jira/issue-reader';
import { afterJiraError, askJira } from '../jira/retry';
import { endedUnsent, leftOut, movedTo, type Outcome, putBack } from '../settle/outcomes';
import { answerByEvent, answerByProject, JQL_UNMET, jqlReason, type Project } from './by-event';
import { leftOutByProject, projectOf } from './match-projects';
import { selectToldOfIssue } from './sql';
import type { Candidate, Screened } from './types';
import { isIssueGone } from './values';

export const DELETION_UNKNOWN = "A deleted issue's event cannot answer the whole JQL";

/** Well within the burst that Jira allows one route. */
const SEARCHES_AT_ONCE = 10;
/** The plans that one screening stores, well within its lease. */
const MOST_PLANS = 4 * PLANS_AT_ONCE;

type Asked = Candidate & { endpoint: Endpoint };

/** Why it does not match, or why the query is invalid, or why Jira could not tell. Nothing if it matches. */
export type JqlVerdict =
  { reason: string; isByEvent?: true; project?: Project } | { errors: string[] } | JiraError | undefined;

export function isMatchedByJira({ row, endpoint }: Assignment): boolean {
  return endpoint.options.jql !== null && row.subject !== null;
}

/** Makes the plans that are missing, as for an endpoint of an earlier version. Gives the deliveries that must wait for one. */
export async function stoppedForPlans(all: Screened[]): Promise<Outcome[]> {
  const unplanned = all.filter((each) => isMatchedByJira(each) && !each.endpoint.jqlPlan);
  const endpoints = unique(unplanned.map(({ endpoint }) => endpoint)).slice(0, MOST_PLANS);
  if (endpoints.length === 0) return [];
  const fault = await askJira(async () => {
    for (const some of chunk(endpoints, { rows: PLANS_AT_ONCE })) await learnPlans(some);
  });
  // A search needs no plan, so a look-up that Jira refuses stops nothing.
  if (fault && !isPassing(fault)) return [];
  return unplanned
    .filter(({ endpoint }) => !endpoint.jqlPlan)
    .map(({ row }) => (fault ? afterJiraError(row, fault, 'match the JQL') : putBack(row, 0)));
}

/** The outcomes of the deliveries that their endpoints' JQL does not let through now. */
export async function stoppedByJql(all: Screened[], issues: IssueReader): Promise<Outcome[]> {
  const verdicts = await verdictsOn(all.filter(isMatchedByJira), issues);
  const unmet = [...verdicts].flatMap(([each, verdict]) =>
    verdict && 'reason' in verdict ? { each, ...verdict } : [],
  );
  const told = await toldOfIssue(
    unmet.flatMap(({ each }) => (isIssueGone(each) ? each : [])),
    [...verdicts].flatMap(([each, verdict]) => (verdict ? [] : each)),
  );
  const byProject = groupBy(
    unmet.filter(({ each }) => !told.has(each.row.id)),
    ({ project }) => project !== undefined,
  );
  return [
    ...[...verdicts].flatMap(([{ row }, verdict]) => {
      if (verdict instanceof JiraError) return afterJiraError(row, verdict, 'match the JQL');
      if (!verdict || !('errors' in verdict)) return [];
      return endedUnsent(row, 'failed', clip(`Jira refuses the JQL: ${verdict.errors.join(' ')}`, 500));
    }),
    ...(byProject.get(false) ?? []).map(({ each: { row }, reason, isByEvent }) =>
      isByEvent ? leftOut(row, reason) : movedTo(row, 'filtered', null, reason),
    ),
    ...(await leftOutByProject(byProject.get(true) ?? [])),
  ];
}

/** The ids of those deletions whose endpoint has been told of the issue, or is about to be by one of `passing`. */
async function toldOfIssue(deletions: Screened[], passing: Screened[]): Promise<Set<string>> {
  const pairOf = ({ endpoint, issueId }: Screened): string => `${endpoint.id} ${issueId}`;
  const pairs = new Set(passing.map(pairOf));
  const ids = (some: Screened[]): string[] => some.map(({ row }) => row.id);
  return new Set([
    ...ids(deletions.filter((each) => pairs.has(pairOf(each)))),
    ...(await selectToldOfIssue(ids(deletions))),
  ]);
}

/** For events that have an issue, at endpoints that have a query. */
export async function verdictsOn<Each extends Asked>(all: Each[], issues: IssueReader): Promise<Map<Each, JqlVerdict>> {
  const verdicts = new Map<Each, JqlVerdict>();
  const left = (): Each[] => all.filter((each) => !verdicts.has(each));
  for (const each of all) {
    const answer = answerByEvent(each);
    if (answer) verdicts.set(each, answer === true ? undefined : { reason: jqlReason(answer), isByEvent: true });
    else if (each.type === 'issue.deleted')
      verdicts.set(each, { reason: `${DELETION_UNKNOWN}, and no earlier event of the issue passed the filters.` });
    else if (!/^\d{1,15}$/.test(issueOf(each))) verdicts.set(each, { reason: `${JQL_UNMET}.` });
  }
  await answerByIssues(left().filter(gainsFromIssue), issues, verdicts);
  await searchFor(left(), verdicts);
  return verdicts;
}

const jqlOf = ({ endpoint }: Asked): string => endpoint.options.jql ?? '';
const issueOf = ({ issueId }: Asked): string => issueId ?? '';

/** The event does not describe its issue, so one read answers what would take a search for each query. */
function gainsFromIssue({ type, data, endpoint: { jqlPlan = 'ask' } }: Asked): boolean {
  const hasFields = JIRA_EVENT_TYPES.has(type) && valueAt(data, 'issue', 'fields', 'status') !== undefined;
  return !hasFields && testsOf(jqlPlan).length > 0;
}

async function answerByIssues<Each extends Asked>(
  all: Each[],
  issues: IssueReader,
  verdicts: Map<Each, JqlVerdict>,
): Promise<void> {
  const fetched = await issues.read(all.map((each) => ({ issueId: issueOf(each), occasion: each.occasion })));
  for (const each of all) {
    const issue = fetched.get(issueOf(each));
    if (!issue || issue instanceof JiraError) {
      verdicts.set(each, issue ?? { reason: `${JQL_UNMET}: it is deleted, or hidden from Hookline.` });
      continue;
    }
    const [answer, project] = [answerPlan(each.endpoint.jqlPlan ?? 'ask', issue), projectOf(issue)];
    if (answer === true) verdicts.set(each, undefined);
    else if (answer) {
      const isElsewhere =
        JIRA_EVENT_TYPES.has(each.type) && typeof answerByProject(each.endpoint, project) === 'object';
      verdicts.set(each, { reason: jqlReason(answer), project: isElsewhere ? project : undefined });
    }
  }
}

async function searchFor<Each extends Asked>(all: Each[], verdicts: Map<Each, JqlVerdict>): Promise<void> {
  const searches = [...groupBy(all, jqlOf).values()].flatMap((ofQuery) =>
    chunk(groupBy(ofQuery, issueOf).values(), { rows: ISSUES_A_RECONCILE }).map((issues) => issues.flat()),
  );
  for (const wave of chunk(searches, { rows: SEARCHES_AT_ONCE })) {
    const stopped = await askJira(async () => {
      const faults = await Promise.all(wave.map((asked) => search(asked, verdicts)));
      // Thrown so that it binds every worker. Any other fault is that one query's.
      const throttled = faults.find((fault) => fault?.retryAfterMs);
      if (throttled) throw throttled;
    });
    if (!stopped) continue;
    for (const each of wave.flat()) if (!verdicts.has(each)) verdicts.set(each, stopped);
  }
}

/** Records the verdicts on the deliveries of one query, and gives the fault that kept Jira from answering. */
async function search<Each extends Asked>(
  asked: Each[],
  verdicts: Map<Each, JqlVerdict>,
): Promise<JiraError | undefined> {
  const jql = jqlOf(asked[0] as Each);
  try {
    const matches = await matchIssues(jql, unique(asked.map(issueOf)));
    // A search may answer a query that has stopped being valid with no issues, and not with an error.
    const { errors } = [...matches.values()].includes(true) ? { errors: [] } : await judgeJql(jql);
    for (const each of asked) {
      const match = matches.get(issueOf(each));
      const verdict = match === true ? undefined : match || { reason: `${JQL_UNMET}.` };
      verdicts.set(each, errors.length > 0 ? { errors } : verdict);
    }
    return undefined;
  } catch (error) {
    if (!(error instanceof JiraError)) throw error;
    if (!(isPassing(error) && error.retryAfterMs)) for (const each of asked) verdicts.set(each, error);
    return error;
  }
}
