import { route } from '@forge/api';
import { namesType } from '../endpoints/subscription';
import { chunk, groupBy, unique } from '../platform/collections';
import { callJira, JiraError } from '../platform/jira';
import { clip } from '../platform/text';
import { selectDeletionsOfKnownIssues } from '../store/known-issues';
import type { Assignment } from './assignment';
import { afterJiraError, askJira } from './jira-patience';
import { endedUnsent, movedTo, type Outcome } from './outcomes';

/** Jira does not publish its maxima. */
const PER_CALL = { issues: 100, queries: 10 };

type Verdict = { matchedIssues?: number[]; errors?: string[] } | JiraError;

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
  if (row.subject === null)
    return namesType(endpoint, row.type) ? undefined : filtered('The event has no issue for the JQL to match.');
  if (row.type === 'issue.deleted')
    return filtered('JQL cannot match a deleted issue, and no earlier event of it passed the filters.');
  if (verdict instanceof JiraError) return afterJiraError(row, verdict, 'match the JQL');
  if (verdict?.errors?.length)
    return endedUnsent(row, 'failed', clip(`Jira refuses the JQL: ${verdict.errors.join(' ')}`, 500));
  return verdict?.matchedIssues?.includes(Number(row.subject))
    ? undefined
    : filtered('The issue did not match the JQL.');
}

async function verdictsOn(assignments: Assignment[]): Promise<Map<Assignment, Verdict>> {
  const verdicts = new Map<Assignment, Verdict>();
  const jqlOf = ({ endpoint }: Assignment): string => endpoint.options.jql ?? '';
  const issueOf = ({ row }: Assignment): number => Number(row.subject);

  async function ask(asked: Assignment[]): Promise<void> {
    const jqls = unique(asked.map(jqlOf));
    const answer = await askJira(() => match(unique(asked.map(issueOf)), jqls));
    // One query that Jira chokes on must not hold up the others.
    if (answer instanceof JiraError && answer.status !== 429 && !answer.retryAfterMs && jqls.length > 1) {
      await Promise.all([...groupBy(asked, jqlOf).values()].map(ask));
      return;
    }
    for (const each of asked)
      verdicts.set(each, answer instanceof JiraError ? answer : (answer[jqls.indexOf(jqlOf(each))] as Verdict));
  }

  for (const queries of chunk(groupBy(assignments, jqlOf).values(), { rows: PER_CALL.queries }))
    for (const issues of chunk(groupBy(queries.flat(), issueOf).values(), { rows: PER_CALL.issues }))
      await ask(issues.flat());
  return verdicts;
}

async function match(issueIds: number[], jqls: string[]): Promise<Verdict[]> {
  const { matches } = await callJira<{ matches?: Verdict[] }>(route`/rest/api/3/jql/match`, {
    body: { issueIds, jqls },
  });
  if (matches?.length !== jqls.length) throw new JiraError(0, ['Its answer left a query out.']);
  return matches;
}
