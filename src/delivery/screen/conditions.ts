import { groupBy } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { asJson } from '../../transform/as-json';
import { type Allowance, type DeliveryFacts, evaluate } from '../../transform/evaluate';
import { type Assignment, factsOf } from '../assignment';
import { enrich, fetchesFields } from '../jira/enrich';
import { occasionOf } from '../jira/issue-reader';
import { afterJiraError } from '../jira/retry';
import { endedUnsent, leftOut, movedTo, type Outcome, withoutPayload } from '../settle/outcomes';
import type { Shared } from '../stages';

export const CONDITION_UNMET = 'The condition was not true.';

export async function stoppedByConditions(assignments: Assignment[], { share, issues }: Shared): Promise<Outcome[]> {
  const byPresence = groupBy(assignments, ({ row }) => row.content !== null);
  const gone = (byPresence.get(false) ?? []).map(({ row }) => withoutPayload(row));
  const present: Assignment[] = byPresence.get(true) ?? [];
  const events = await enrich(
    present.map((assignment) => ({
      body: assignment.row.content ?? '',
      fields: assignment.endpoint.options.fields,
      format: 'standard',
      isBatch: false,
      asksJira: fetchesFields(assignment),
      issueIds: [assignment.row.subject],
      occasion: occasionOf(assignment.row),
    })),
    issues,
  );
  const eventOf = new Map(present.map((assignment, index) => [assignment, events[index] ?? '']));
  const outcomes = share.round(present, (assignment) => {
    const { row, endpoint } = assignment;
    const event = eventOf.get(assignment) ?? '';
    if (event instanceof JiraError) return afterJiraError(row, event, "fetch the issue's fields");
    const unmet = unmetCondition(endpoint.options.condition, event, factsOf(row, false));
    if (unmet?.kind === 'failed') return endedUnsent(row, 'failed', unmet.cause);
    if (!unmet) return undefined;
    return endpoint.options.fields ? movedTo(row, 'filtered', null, unmet.cause) : leftOut(row, unmet.cause);
  });
  return [...gone, ...[...outcomes.values()].filter((outcome) => outcome !== undefined)];
}

export function unmetCondition(
  condition: string | null,
  event: string,
  delivery: DeliveryFacts,
  allowance?: Allowance,
): { kind: 'failed' | 'filtered'; cause: string } | undefined {
  if (condition === null) return undefined;
  const result = evaluate(condition, asJson(event), delivery, allowance);
  if (result.kind === 'error') return { kind: 'failed', cause: `The condition failed: ${result.message}` };
  const isTrue = result.kind === 'value' && result.json === 'true';
  return isTrue ? undefined : { kind: 'filtered', cause: CONDITION_UNMET };
}
