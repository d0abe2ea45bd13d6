import { derivedId } from '../../platform/ids';
import { ACCOUNT_ID } from '../../platform/jira';
import { isActiveUser } from '../../platform/jira-users';
import { textAt } from '../../platform/json';
import { invalidFields, Refusal } from '../../platform/refusal';
import { clip } from '../../platform/text';
import { withActionJob } from './jobs';
import { depthOf, loopWarning } from './loop-guard';
import { OPERATIONS_BY_NAME } from './operations';
import { planOf } from './plan';
import { ruleFor } from './rules';
import { insertAction, selectAction } from './sql/actions';
import type { NewAction } from './tables';
import type { Rule, Source } from './types';

/** A request whose signature has been checked. */
export interface ActionRequest {
  eventType: string;
  externalId: string;
  userId?: string | null;
  actionRuleId?: string | null;
  /** The whole body. */
  payload: string;
  webhookId: string;
}

interface Acceptance {
  actionId: string;
  alreadyExists?: true;
  skipped?: true;
  status?: string;
  reason?: string | null;
}

/** Stores the action and has a worker take it up. Nothing is written to Jira here. */
export async function acceptAction(source: Source, request: ActionRequest): Promise<Acceptance> {
  const { eventType, externalId, payload } = request;
  const id = derivedId('act', source.id, externalId);
  const known = await selectAction(id);
  if (known) return { actionId: id, alreadyExists: true, status: known.status };

  const now = Date.now();
  const arrival = { source: source.identifier, eventType, externalId, payload, createdAt: now };
  const rule = await ruleFor(source, eventType, request.actionRuleId);
  if (!rule) {
    // Under an id of its own, so that the same request can run once there is a rule for it.
    const actionId = derivedId('act', id, 'skipped');
    const reason = request.actionRuleId
      ? 'The rule that it names is turned off.'
      : 'No rule applies to its event type.';
    await insertAction({
      ...arrival,
      id: actionId,
      // Unchecked, and kept so that the request is erased with the account.
      requesterId: request.userId?.match(ACCOUNT_ID)?.[0],
      status: 'skipped',
      reason,
      depth: 0,
      mayBeLoop: false,
      finishedAt: now,
    });
    return { actionId, skipped: true, status: 'skipped', reason };
  }

  const action: NewAction = {
    ...{ ...arrival, id, ruleId: rule.id, ruleName: clip(rule.name, 255), operation: rule.operation },
    requesterId: await requesterOf(source, request),
    ...(await courseOf(rule, request)),
  };
  const isNew = await withActionJob(id, () => insertAction(action));
  return isNew ? { actionId: id, status: action.status, reason: action.reason } : { actionId: id, alreadyExists: true };
}

async function requesterOf({ defaultUserId }: Source, { userId }: ActionRequest): Promise<string> {
  for (const accountId of [userId, defaultUserId]) if (accountId && (await isActiveUser(accountId))) return accountId;
  const message = 'Give the account id of an active Jira user, or set a default user on the source.';
  throw invalidFields({ path: ['userId'], message });
}

type Course = Pick<NewAction, 'status' | 'reason' | 'depth' | 'mayBeLoop' | 'plan' | 'title' | 'finishedAt'>;

async function courseOf(rule: Rule, { payload, webhookId }: ActionRequest): Promise<Course> {
  const depth = await depthOf(payload, webhookId);
  const plan = planOf(rule, payload);
  if (plan instanceof Refusal) {
    const mayBeLoop = (await loopWarning(depth)) !== undefined;
    return { status: 'failed', reason: clip(plan.message, 1000), depth, mayBeLoop, finishedAt: Date.now() };
  }
  const warning = await loopWarning(depth, textAt(plan.fields, 'issue'));
  return {
    status: warning || rule.needsApproval ? 'awaiting' : 'queued',
    reason: warning,
    depth,
    mayBeLoop: warning !== undefined,
    plan,
    title: clip(OPERATIONS_BY_NAME[rule.operation].titleOf(plan.fields), 255),
  };
}
