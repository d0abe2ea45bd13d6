import { z } from 'zod';
import { Refusal } from '../../platform/refusal';
import { clip } from '../../platform/text';
import { withActionJobs } from './jobs';
import { moveAction, selectAction } from './sql/actions';
import type { Action } from './tables';
import { ACTION_STATUSES } from './types';

export { selectActionPage as listActions } from './sql/actions';

export const actionFilterInput = z.object({
  /** A source's identifier. */
  source: z.string().max(64).optional(),
  status: z.enum(ACTION_STATUSES).optional(),
});

export const rejectionInput = z.strictObject({ reason: z.string().trim().max(1000).optional() });

export async function getAction(id: string): Promise<Action> {
  const action = await selectAction(id);
  if (!action) throw new Refusal('not_found', 'There is no such action.');
  return action;
}

export function approveAction(id: string): Promise<Action> {
  return decide(id, { status: 'queued', reason: null });
}

/** The reason goes out in the `action.rejected` event. */
export function rejectAction(id: string, reason?: string): Promise<Action> {
  return decide(id, {
    status: 'rejected',
    reason: clip(reason || 'An admin rejected it.', 1000),
    finishedAt: Date.now(),
  });
}

async function decide(id: string, decision: Partial<Action>): Promise<Action> {
  const action = await getAction(id);
  const changes = { ...decision, decidedAt: Date.now() };
  if (action.status !== 'awaiting' || !(await withActionJobs([id], () => moveAction(action, changes))))
    throw new Refusal('conflict', 'This action is not waiting for approval.');
  return { ...action, ...changes };
}
