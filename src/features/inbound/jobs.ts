import { ownEvent } from '../../events/own-event';
import type { JobKind, JobStep } from '../../model/job';
import type { NewMessage } from '../../model/message';
import { wakeWorker } from '../../platform/queue';
import { DAY, MINUTE } from '../../platform/time';
import { insertMessages } from '../../store/insert-messages';
import { requestJobRuns } from '../../store/jobs';
import { insertNotice } from '../../store/notices';
import { perform } from './perform';
import { moveAction, selectAction } from './sql/actions';
import type { Action } from './tables';

const APPROVAL_DAYS = 7;
/** Longer than a web trigger or a resolver can live. */
const WRITE_TIMEOUT_MS = 1.5 * MINUTE;

/** Takes an action one stage on. All its state is in the action's row, so a step can run at any time. */
export const actionJob: JobKind<object> = {
  name: 'inbound.action',
  jiraUse: 'inbound',
  async step({ id }) {
    const action = await selectAction(id);
    if (!action) return {};
    if (action.status === 'awaiting') return awaitDecision(action);
    if (action.status === 'queued') return { nextAt: await perform(action) };
    // The outcome of a suspected loop would be its next turn, so it goes out only after an admin's decision.
    if (!action.mayBeLoop || action.decidedAt !== null) await insertMessages([outcomeOf(action)]);
    return {};
  },
};

/** Has their jobs run after a write to these actions. They are asked for beforehand too, in case of a crash in between. */
export async function withActionJobs<Result>(ids: string[], write: () => Promise<Result>): Promise<Result> {
  if (ids.length === 0) return write();
  const jobs = ids.map((id) => ({ id, input: {} }));
  await requestJobRuns(actionJob, jobs, Date.now() + WRITE_TIMEOUT_MS);
  const result = await write();
  await requestJobRuns(actionJob, jobs);
  await wakeWorker();
  return result;
}

async function awaitDecision(action: Action): Promise<JobStep> {
  const [now, deadline] = [Date.now(), action.createdAt + APPROVAL_DAYS * DAY];
  if (now < deadline) {
    await insertNotice('approval', action.createdAt);
    return { nextAt: deadline };
  }
  const reason = `Nobody approved it within ${APPROVAL_DAYS} days.`;
  await moveAction(action, { status: 'rejected', reason, finishedAt: now });
  return { nextAt: now };
}

function outcomeOf(action: Action): NewMessage {
  const { id, status, source, externalId, eventType, operation, issueId, issueKey, commentId, reason } = action;
  const outcome =
    status === 'completed' ? { issue: { id: issueId, key: issueKey }, commentId: commentId ?? undefined } : { reason };
  return ownEvent({
    type: `action.${status}`,
    identity: [id, action.createdAt],
    occurredAt: action.finishedAt ?? undefined,
    data: {
      actionId: id,
      source,
      externalId,
      eventType,
      actionRuleId: action.ruleId,
      operation,
      userId: action.requesterId,
      ...outcome,
    },
  });
}
