import { namesType } from '../../endpoints/subscription';
import { chunk, groupBy, unique } from '../../platform/collections';
import { isPassing } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { ISSUES_A_RECONCILE } from '../../platform/jira-search';
import { judgeJql } from '../../platform/jql';
import { matchIssues } from '../../platform/jql-match';
import { clip } from '../../platform/text';
import type { Assignment } from '../assignment';
import { afterJiraError, askJira } from '../jira/retry';
import { endedUnsent, movedTo, type Outcome } from '../settle/outcomes';
import { selectDeletionsOfKnownIssues } from './sql';

export const JQL_UNMET = 'The issue did not match the JQL.';
export const JQL_WITHOUT_ISSUE = 'The event has no issue for the JQL to match.';

/** Well within the burst that Jira allows one route. */
const SEARCHES_AT_ONCE = 10;

/** Whether the issue matches, or why the query is invalid, or why Jira could not tell. */
type Verdict = boolean | { errors: string[] } | JiraError;

export function isMatchedByJira({ row, endpoint }: Assignment): boolean {
  return endpoint.options.jql !== null && row.type !== 'issue.deleted' && /^\d{1,15}$/.test(row.subject ?? '');
}

/** The outcomes of the deliveries that their endpoints' JQL does not let through now. */
export async function stoppedByJql(assignments: Assignment[]): Promise<Outcome[]> {
  const filtering = assignments.filter(({ endpoint }) => endpoint.options.jql !== null);
  const verdicts = await verdictsOn(filtering.filter(isMatchedByJira));
  const stopped = filtering.flatMap((assignment) => outcomeOf(assignment, verdicts.get(assignment)) ?? []);
  const deletions = stopped.filter(({ state, type }) => state === 'filtered' && type.endsWith('.deleted'));
  const known = new Set(deletions.length ? await selectDeletionsOfKnownIssues(deletions.map(({ id }) => id)) : []);
  return stopped.filter(({ id }) => !known.has(id));
}

function outcomeOf({ row, endpoint }: Assignment, verdict: Verdict | undefined): Outcome | undefined {
  const filtered = (reason: string): Outcome => movedTo(row, 'filtered', null, reason);
  if (row.subject === null) return namesType(endpoint, row.type) ? undefined : filtered(JQL_WITHOUT_ISSUE);
  if (row.type === 'issue.deleted')
    return filtered('JQL cannot match a deleted issue, and no earlier event of it passed the filters.');
  if (verdict instanceof JiraError) return afterJiraError(row, verdict, 'match the JQL');
  if (typeof verdict === 'object')
    return endedUnsent(row, 'failed', clip(`Jira refuses the JQL: ${verdict.errors.join(' ')}`, 500));
  return verdict ? undefined : filtered(JQL_UNMET);
}

const jqlOf = ({ endpoint }: Assignment): string => endpoint.options.jql ?? '';
const issueOf = ({ row }: Assignment): string => row.subject ?? '';

async function verdictsOn(assignments: Assignment[]): Promise<Map<Assignment, Verdict>> {
  const verdicts = new Map<Assignment, Verdict>();
  const searches = [...groupBy(assignments, jqlOf).values()].flatMap((ofQuery) =>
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
  return verdicts;
}

/** Records the verdicts on the deliveries of one query, and gives the fault that kept Jira from answering. */
async function search(asked: Assignment[], verdicts: Map<Assignment, Verdict>): Promise<JiraError | undefined> {
  const jql = jqlOf(asked[0] as Assignment);
  try {
    const matches = await matchIssues(jql, unique(asked.map(issueOf)));
    // A search may answer a query that has stopped being valid with no issues, and not with an error.
    const { errors } = [...matches.values()].includes(true) ? { errors: [] } : await judgeJql(jql);
    for (const each of asked)
      verdicts.set(each, errors.length > 0 ? { errors } : (matches.get(issueOf(each)) ?? false));
    return undefined;
  } catch (error) {
    if (!(error instanceof JiraError)) throw error;
    if (!(isPassing(error) && error.retryAfterMs)) for (const each of asked) verdicts.set(each, error);
    return error;
  }
}
