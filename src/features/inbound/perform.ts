// Jira has no idempotency keys. So each write carries its action's id, the time is recorded before it is made,
// and a write whose answer was lost is looked for in Jira before it is made again.
import { isPassing } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { Refusal } from '../../platform/refusal';
import { clip } from '../../platform/text';
import { DAY, HOUR, SECOND } from '../../platform/time';
import { OPERATIONS_BY_NAME } from './operations';
import { type Change, SETTLE_MS } from './operations/operation';
import { moveAction } from './sql/actions';
import type { Action } from './tables';

const PAUSE_MS = { least: 10 * SECOND, most: HOUR };
/** Jira answers 409 while another change of the issue, such as a transition, is under way. */
const RETRY_CONFLICT_MS = DAY;

/** Tries to bring a queued action to its end. Gives the time at which to look at the action again. */
export async function perform(queued: Action): Promise<number> {
  const action = { ...queued };
  const move = async (changes: Partial<Action>): Promise<boolean> => {
    const isMoved = await moveAction(action, changes);
    if (isMoved) Object.assign(action, changes);
    return isMoved;
  };
  try {
    const change = await changeOnce(action, move);
    if (!change) return Date.now() + pauseAfter(action.attemptedAt ?? Date.now());
    await move({ ...change, status: 'completed', reason: null, finishedAt: Date.now() });
  } catch (error) {
    if (!(error instanceof JiraError || error instanceof Refusal)) throw error;
    const startedAt = action.decidedAt ?? action.createdAt;
    const { status = 0, retryAfterMs = 0 } = error instanceof JiraError ? error : {};
    if (isPassing(error) || (status === 409 && Date.now() < startedAt + RETRY_CONFLICT_MS)) {
      await move({ reason: clip(`It will be tried again. ${error.message}`, 1000) });
      return Date.now() + Math.max(pauseAfter(startedAt), Math.min(retryAfterMs, PAUSE_MS.most));
    }
    const doubt = action.attemptedAt === null ? '' : ' An earlier try may have made the change; look in Jira.';
    await move({ status: 'failed', reason: clip(error.message, 900) + doubt, finishedAt: Date.now() });
  }
  return Date.now();
}

/** Half as long again as it has gone on. */
function pauseAfter(since: number): number {
  return Math.min(PAUSE_MS.most, Math.max(PAUSE_MS.least, (Date.now() - since) / 2));
}

/** Nothing while an earlier write may still land, or when another worker has the action. */
async function changeOnce(
  action: Action,
  move: (changes: Partial<Action>) => Promise<boolean>,
): Promise<Change | undefined> {
  const { id, source, externalId, plan, requesterId, attemptedAt } = action;
  if (!plan || !action.operation)
    throw new Refusal('invalid', "Its content was erased because the requester's account was closed.");
  const operation = OPERATIONS_BY_NAME[action.operation];
  const task = { id, source, externalId, requesterId, projects: plan.projects, fields: plan.fields };
  if (attemptedAt !== null) {
    const hadSettled = Date.now() >= attemptedAt + SETTLE_MS;
    const found = await operation.findEarlier(task, attemptedAt);
    if (found || !hadSettled) return found;
    if (!(await move({ attemptedAt: null }))) return undefined;
  }
  const write = await operation.prepare(task);
  if (!(await move({ attemptedAt: Date.now() }))) return undefined;
  try {
    return await write();
  } catch (error) {
    const wasRefused = error instanceof JiraError && error.status >= 400 && error.status < 500 && error.status !== 408;
    if (wasRefused) await move({ attemptedAt: null });
    throw error;
  }
}
