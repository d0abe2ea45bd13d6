// The steps of screening that apply the filters on values.

import { JIRA_EVENT_TYPES } from '../../events/forge-events';
import { unique } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import type { Assignment } from '../assignment';
import { afterJiraError } from '../jira/retry';
import { movedTo, type Outcome, withoutPayload } from '../settle/outcomes';
import { hasFilters } from '../stages';
import { dataOf, hasValueFilters, judgeEvent, judgeFully } from './judge';
import { selectAddressed } from './sql';
import type { Candidate } from './types';

export function filtersMayAskJira({ row, endpoint: { options } }: Assignment): boolean {
  return row.subject !== null && Boolean(options.restricted === 'withhold' || options.priorities || options.issueTypes);
}

/** A message that is addressed to its endpoint comes to screening only for `restricted`, or when it is replayed. */
export async function addressedAmong(assignments: Assignment[]): Promise<Set<Assignment>> {
  const mayBe = assignments.filter(({ row, endpoint }) =>
    row.manual ? hasFilters(endpoint) : endpoint.options.restricted === 'withhold' && !JIRA_EVENT_TYPES.has(row.type),
  );
  const messageIds = new Set(await selectAddressed(unique(mayBe.map(({ row }) => row.messageId))));
  return new Set(mayBe.filter(({ row }) => messageIds.has(row.messageId)));
}

const isFiltering = ({ endpoint }: Assignment): boolean => hasValueFilters(endpoint.options);

function candidateOf({ row, endpoint }: Assignment, isOnlyRestricted: boolean): Candidate {
  const data = dataOf(row.content ?? '');
  return { type: row.type, issueId: row.subject, data, endpoint, isOnlyRestricted, deliveryId: row.id };
}

export function stoppedByEvent(assignments: Assignment[], addressed: Set<Assignment>): Outcome[] {
  return assignments.filter(isFiltering).flatMap((assignment) => {
    const { row } = assignment;
    if (row.content === null) return withoutPayload(row);
    const { reason } = judgeEvent(candidateOf(assignment, addressed.has(assignment)));
    return reason ? movedTo(row, 'filtered', null, reason) : [];
  });
}

export async function stoppedByAnswers(assignments: Assignment[], addressed: Set<Assignment>): Promise<Outcome[]> {
  const filtering = assignments.filter(isFiltering);
  const verdicts = await judgeFully(filtering.map((each) => candidateOf(each, addressed.has(each))));
  return filtering.flatMap(({ row }, index) => {
    const verdict = verdicts[index];
    if (verdict instanceof JiraError) return afterJiraError(row, verdict, 'check the filters');
    return verdict ? movedTo(row, 'filtered', null, verdict) : [];
  });
}
