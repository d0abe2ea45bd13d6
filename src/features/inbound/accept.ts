import { callsLeft, millisLeft } from '../../platform/budget';
import { derivedId } from '../../platform/ids';
import { ACCOUNT_ID, QuotaSpentError } from '../../platform/jira';
import { usingJiraFor } from '../../platform/jira-tally';
import { isActiveUser } from '../../platform/jira-users';
import { textAt } from '../../platform/json';
import { invalidFields, Refusal } from '../../platform/refusal';
import { clip } from '../../platform/text';
import { HOUR, SECOND } from '../../platform/time';
import { withActionJobs } from './jobs';
import { depthOf, loopWarning } from './loop-guard';
import { OPERATIONS_BY_NAME } from './operations';
import { planOf } from './plan';
import { listRules, ruleFor } from './rules';
import { resolutionOf } from './senders';
import type { ActionRequest } from './senders/sender';
import { insertActions, type KnownAction, markRepeated, selectKnownActions } from './sql/actions';
import type { NewAction } from './tables';
import type { Rule, Source } from './types';

/** The new actions that one request may bring, and what is kept back to store them. */
const MOST_NEW = 100;
const RESERVE = { calls: 40, millis: 35 * SECOND };

export interface Acceptance {
  actionId: string;
  alreadyExists?: true;
  skipped?: true;
  status?: string;
  reason?: string | null;
}

const idOf = (source: Source, externalId: string): string => derivedId('act', source.id, externalId);
/** An id of its own, so that the same request can run once there is a rule for it. */
const skippedIdOf = (id: string): string => derivedId('act', id, 'skipped');

/**
 * Stores an action for each request and has a worker take them up. Nothing is written to Jira here. Of a long list,
 * the last may get no answer: those were not stored.
 */
export async function acceptActions(source: Source, requests: ActionRequest[]): Promise<Acceptance[]> {
  const known = await selectKnownActions(
    requests.flatMap(({ externalId, resolves }) => {
      const id = idOf(source, externalId);
      return [id, skippedIdOf(id), ...(resolves ? [idOf(source, resolves)] : [])];
    }),
  );
  const answers: Acceptance[] = [];
  const fresh: NewAction[] = [];
  let rules: Rule[] | undefined;
  for (const request of requests) {
    const id = idOf(source, request.externalId);
    if (known.has(id)) {
      answers.push({ actionId: id, alreadyExists: true, status: known.get(id)?.status });
      continue;
    }
    if (!hasRoomAfter(fresh.length)) break;
    rules ??= await listRules(source);
    const rule = ruleFor(source, rules, request);
    const issueKey = request.resolves && known.get(idOf(source, request.resolves))?.issueKey;
    const action = await actionOf(source, rule, issueKey ? withIssueKey(request, issueKey) : request);
    if (!known.has(action.id)) fresh.push(action);
    answers.push({
      actionId: action.id,
      ...(!rule && { skipped: true }),
      status: action.status,
      reason: action.reason,
    });
  }
  const running = fresh.filter(({ status }) => status !== 'skipped').map(({ id }) => id);
  const stored = await withActionJobs(running, () => insertActions(fresh));
  if (source.sender !== 'hookline') await keepLonger(answers.flatMap(({ actionId }) => known.get(actionId) ?? []));
  // With none stored, a copy of this request came at the same moment and was quicker.
  return answers.map((answer) =>
    stored === 0 && running.includes(answer.actionId) ? { actionId: answer.actionId, alreadyExists: true } : answer,
  );
}

function hasRoomAfter(count: number): boolean {
  return count === 0 || (count < MOST_NEW && callsLeft() > RESERVE.calls && millisLeft() > RESERVE.millis);
}

function withIssueKey(request: ActionRequest, issueKey: string): ActionRequest {
  return { ...request, payload: `{"issueKey":${JSON.stringify(issueKey)},${request.payload.slice(1)}` };
}

async function keepLonger(repeated: KnownAction[]): Promise<void> {
  const stale = repeated.filter(({ createdAt, repeatedAt }) => (repeatedAt ?? createdAt) < Date.now() - HOUR);
  if (stale.length > 0) await markRepeated(stale.map(({ id }) => id));
}

async function actionOf(source: Source, rule: Rule | undefined, request: ActionRequest): Promise<NewAction> {
  const { eventType, externalId, payload } = request;
  const [id, now] = [idOf(source, externalId), Date.now()];
  const arrival = { source: source.identifier, eventType, externalId, payload, createdAt: now };
  if (rule)
    return {
      ...{ ...arrival, id, ruleId: rule.id, ruleName: clip(rule.name, 255), operation: rule.operation },
      requesterId: await requesterOf(source, request),
      ...(await courseOf(rule, request)),
    };
  return {
    ...arrival,
    id: skippedIdOf(id),
    // Unchecked, and kept so that the request is erased with the account.
    requesterId: request.userId?.match(ACCOUNT_ID)?.[0],
    status: 'skipped',
    reason: whySkipped(source, request),
    depth: 0,
    mayBeLoop: false,
    finishedAt: now,
  };
}

function whySkipped(source: Source, { actionRuleId, eventType }: ActionRequest): string {
  if (actionRuleId) return 'The rule that it names is turned off.';
  if (resolutionOf(source, eventType)) return `It tells that an alert is over, and no rule is for ${eventType}.`;
  return 'No rule applies to its event type.';
}

/** Other senders know no Jira users, and some allow too little time to ask Jira about the default one. */
async function requesterOf({ sender, defaultUserId }: Source, { userId }: ActionRequest): Promise<string | null> {
  if (sender !== 'hookline') return defaultUserId;
  for (const accountId of [userId, defaultUserId]) if (accountId && (await mayBeRequester(accountId))) return accountId;
  const message = 'Give the account id of an active Jira user, or set a default user on the source.';
  throw invalidFields({ path: ['userId'], message });
}

/** With Jira's quota spent, the id is taken on trust. It grants nothing, and a refusal could lose the request. */
function mayBeRequester(accountId: string): Promise<boolean> {
  return usingJiraFor('inbound', () => isActiveUser(accountId)).catch(
    (error) => error instanceof QuotaSpentError || Promise.reject(error),
  );
}

type Course = Pick<NewAction, 'status' | 'reason' | 'depth' | 'mayBeLoop' | 'plan' | 'title' | 'finishedAt'>;

async function courseOf(rule: Rule, { payload, webhookId = '' }: ActionRequest): Promise<Course> {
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
