import { groupBy } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { asJson } from '../../transform/as-json';
import { type Allowance, type DeliveryFacts, evaluate } from '../../transform/evaluate';
import { type Assignment, factsOf } from '../assignment';
import type { FairShare } from '../fair-share';
import { enrich, fetchesFields } from '../jira/enrich';
import { afterJiraError } from '../jira/retry';
import { endedUnsent, movedTo, type Outcome, withoutPayload } from '../settle/outcomes';
import { loadContent } from '../sql/leased';
import { nextStage } from '../stages';
import { hasValueFilters } from './judge';
import { isMatchedByJira, stoppedByJql } from './match-jql';
import { isPlacedByJira, stoppedByProjects } from './match-projects';
import { addressedAmong, filtersMayAskJira, stoppedByAnswers, stoppedByEvent } from './screen-values';

export const CONDITION_UNMET = 'The condition was not true.';

const hasCondition = ({ endpoint }: Assignment): boolean => endpoint.options.condition !== null;
const seesFields = (assignment: Assignment): boolean => hasCondition(assignment) && fetchesFields(assignment);

export function isScreenedByJira(assignment: Assignment): boolean {
  return (
    isPlacedByJira(assignment) || isMatchedByJira(assignment) || seesFields(assignment) || filtersMayAskJira(assignment)
  );
}

/** Applies the filters that need more than a message's head, cheapest first. Gives one outcome for each assignment. */
export async function screen(assignments: Assignment[], share: FairShare): Promise<Outcome[]> {
  const readsPayload = (each: Assignment): boolean => hasCondition(each) || hasValueFilters(each.endpoint.options);
  await loadContent(assignments.filter(readsPayload).map(({ row }) => row));
  const addressed = await addressedAmong(assignments);
  const stopped = new Map<string, Outcome>();
  const left = (): Assignment[] => assignments.filter(({ row }) => !stopped.has(row.id));
  const stop = (outcomes: Outcome[]): void => {
    for (const outcome of outcomes) stopped.set(outcome.id, outcome);
  };
  const broadcast = (): Assignment[] => left().filter((each) => !addressed.has(each));
  stop(stoppedByEvent(left(), addressed));
  stop(await stoppedByProjects(broadcast()));
  const needsOnlyEvent = (each: Assignment): boolean => hasCondition(each) && !seesFields(each);
  stop(await stoppedByConditions(broadcast().filter(needsOnlyEvent), share));
  stop(await stoppedByAnswers(left(), addressed));
  stop(await stoppedByJql(broadcast()));
  stop(await stoppedByConditions(broadcast().filter(seesFields), share));
  return [...stopped.values(), ...left().map(passed)];
}

async function stoppedByConditions(assignments: Assignment[], share: FairShare): Promise<Outcome[]> {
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
    })),
  );
  const eventOf = new Map(present.map((assignment, index) => [assignment, events[index] ?? '']));
  const outcomes = share.round(present, (assignment) => {
    const { row, endpoint } = assignment;
    const event = eventOf.get(assignment) ?? '';
    if (event instanceof JiraError) return afterJiraError(row, event, "fetch the issue's fields");
    const unmet = unmetCondition(endpoint.options.condition, event, factsOf(row, false));
    if (unmet?.kind === 'failed') return endedUnsent(row, 'failed', unmet.cause);
    return unmet && movedTo(row, 'filtered', null, unmet.cause);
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

function passed({ row, endpoint }: Assignment): Outcome {
  const { state, dueAt } = nextStage('screening', row, endpoint);
  return movedTo(row, state, dueAt);
}
