import { loadContent } from '../store/claim';
import { evaluate } from '../transform/evaluate';
import { type Assignment, PAYLOAD_GONE } from './assignment';
import { FairShare } from './fair-share';
import { endedUnsent, movedTo, type Outcome } from './outcomes';
import { nextStage } from './stages';

/** Applies the filters that need an event's content. Gives one outcome for each assignment. */
export async function screen(assignments: Assignment[]): Promise<Outcome[]> {
  await loadContent(assignments.map(({ row }) => row));
  const share = new FairShare();
  return assignments.map((assignment) =>
    share.run(assignment.row, () => stoppedByCondition(assignment) ?? passed(assignment)),
  );
}

function stoppedByCondition({ row, endpoint }: Assignment): Outcome | undefined {
  const { condition } = endpoint.options;
  if (condition === null) return undefined;
  if (row.content === null) return endedUnsent(row, 'failed', PAYLOAD_GONE);
  const result = evaluate(condition, row.content);
  if (result.kind === 'error') return endedUnsent(row, 'failed', `The condition failed: ${result.message}`);
  return result.kind === 'value' && result.json === 'true'
    ? undefined
    : movedTo(row, 'filtered', null, 'The condition was not true.');
}

function passed({ row, endpoint }: Assignment): Outcome {
  const { state, dueAt } = nextStage('screening', row, endpoint);
  return movedTo(row, state, dueAt);
}
