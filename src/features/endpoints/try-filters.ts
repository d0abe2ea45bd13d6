// What an endpoint's filters and transform, saved or not, make of the newest events. Nothing is stored or sent.
import { mismatchWords, reasonInFull } from '../../admin/filter-words';
import { enrich, mayAskJira } from '../../delivery/jira/enrich';
import { IssueReader } from '../../delivery/jira/issue-reader';
import { namedExpressionsFor, shapeRequest } from '../../delivery/prepare/shape';
import { namesOneOf, verdictOfEvent } from '../../delivery/screen/by-event';
import { unmetCondition } from '../../delivery/screen/conditions';
import { dataOf, judgeFully } from '../../delivery/screen/judge';
import { verdictsOn } from '../../delivery/screen/match-jql';
import { projectsOf } from '../../delivery/screen/match-projects';
import type { Candidate } from '../../delivery/screen/types';
import { hasFilters } from '../../delivery/stages';
import { otherProjectWords, passesProjects } from '../../endpoints/project-filter';
import { mismatchOf } from '../../endpoints/subscription';
import { plainNameOf } from '../../events/plain-names';
import type { Endpoint } from '../../model/endpoint';
import { JiraError } from '../../platform/jira';
import { isoTime, SECOND } from '../../platform/time';
import { type MessageSummary, selectMessagePage } from '../../store/log/log';
import { selectPayloads } from '../../store/payloads';
import type { DeliveryFacts } from '../../transform/evaluate';

/** More are read than are tried, since tests and others that were for one endpoint do not count. */
const EVENTS = { tried: 20, read: 60 };
/** An expression that is slow must not keep the page from answering. */
const EXPRESSION_MS = 5 * SECOND;

export interface TriedEvent extends Pick<MessageSummary, 'id' | 'issueKey' | 'receivedAt'> {
  name: string;
  /** Why it would not have been sent; null if it would. */
  cause: string | null;
}

interface Trial extends Candidate {
  endpoint: Endpoint;
  message: MessageSummary;
  payload: string;
  cause?: string;
}

export async function tryFilters(endpoint: Endpoint): Promise<TriedEvent[]> {
  const { rows } = await selectMessagePage(endpoint.appId, {}, { limit: EVENTS.read });
  const messages = rows
    .filter(
      ({ onlyEndpointId, exceptEndpointId, problem }) =>
        !onlyEndpointId && exceptEndpointId !== endpoint.id && !problem,
    )
    .slice(0, EVENTS.tried);
  const { options } = endpoint;
  const subscribed = messages.filter((message) => !mismatchOf(endpoint, message));
  const payloads = await selectPayloads(
    hasFilters(endpoint) || options.projects || options.transform || options.namedTransform ? subscribed : [],
  );
  const trials = messages.map((message): Trial => {
    const mismatch = mismatchOf(endpoint, message);
    const payload = payloads.get(message.id) ?? '';
    const { type, issueId } = message;
    const trial = { message, payload, endpoint, type, issueId, data: dataOf(payload) ?? null, hasPassed: true };
    if (mismatch) return { ...trial, cause: mismatchWords(mismatch, endpoint, message) };
    const verdict = verdictOfEvent(trial, message);
    return { ...trial, cause: 'reason' in verdict ? reasonInFull(verdict.reason, options) : undefined };
  });
  const left = (): Trial[] => trials.filter(({ cause }) => !cause);
  const issues = new IssueReader();
  issues.expect(left().flatMap(({ issueId }) => (issueId ? { issueId, options } : [])));
  await tryProjects(left(), issues);
  await tryValues(left(), issues);
  await tryJql(left(), issues);
  await tryCondition(left(), endpoint, issues);
  await tryTransform(left(), endpoint, issues);
  return trials.map(({ message: { id, type, issueKey, receivedAt }, cause = null }) => ({
    ...{ id, issueKey, receivedAt, cause },
    name: plainNameOf(type),
  }));
}

const notChecked = ({ message }: JiraError): string => `It could not be checked. ${message}`;

/** For the events whose heads do not place them: a link has two projects, and a worklog names only its issue. */
async function tryProjects(trials: Trial[], issues: IssueReader): Promise<void> {
  const open = trials.filter(({ message, endpoint }) => passesProjects(endpoint, message) === undefined);
  for (const [trial, projects = []] of await projectsOf(open, issues)) {
    if (projects instanceof JiraError) trial.cause = notChecked(projects);
    else if (!namesOneOf(trial.endpoint, projects)) trial.cause = otherProjectWords(trial.endpoint, projects);
  }
}

async function tryValues(trials: Trial[], issues: IssueReader): Promise<void> {
  const verdicts = await judgeFully(trials, issues);
  trials.forEach((trial, index) => {
    const verdict = verdicts[index];
    trial.cause = verdict instanceof JiraError ? notChecked(verdict) : verdict;
  });
}

async function tryJql(trials: Trial[], issues: IssueReader): Promise<void> {
  const matched = trials.filter(({ endpoint, issueId }) => endpoint.options.jql && issueId);
  for (const [trial, verdict] of await verdictsOn(matched, issues)) {
    if (verdict instanceof JiraError) trial.cause = notChecked(verdict);
    else if (verdict && 'errors' in verdict) trial.cause = `Jira refuses the JQL: ${verdict.errors.join(' ')}`;
    // A deletion that its event cannot settle is judged by the log of a saved endpoint, so here it counts as sent.
    else if (verdict && (verdict.isByEvent || trial.type !== 'issue.deleted'))
      trial.cause = reasonInFull(verdict.reason, trial.endpoint.options);
  }
}

/** Gives each event to the expression as a delivery would, with the fields that are fetched. */
async function tryExpression(
  trials: Trial[],
  endpoint: Endpoint,
  issues: IssueReader,
  format: Endpoint['options']['format'],
  causeOf: (event: string, facts: DeliveryFacts) => string | undefined,
): Promise<void> {
  const draft = { fields: endpoint.options.fields, format, isBatch: false, asksJira: mayAskJira(endpoint) };
  const events = await enrich(
    trials.map(({ message, payload }) => ({ ...draft, body: payload, issueIds: [message.issueId ?? null] })),
    issues,
  );
  const deadline = performance.now() + EXPRESSION_MS;
  trials.forEach((trial, index) => {
    const [{ id, type, occurredAt }, event = ''] = [trial.message, events[index]];
    if (event instanceof JiraError) trial.cause = notChecked(event);
    else if (performance.now() > deadline) trial.cause = 'It was not checked, because an expression is too slow.';
    else trial.cause = causeOf(event, { id, type, timestamp: isoTime(occurredAt), isBatch: false });
  });
}

async function tryCondition(trials: Trial[], endpoint: Endpoint, issues: IssueReader): Promise<void> {
  const { options } = endpoint;
  if (!options.condition) return;
  await tryExpression(trials, endpoint, issues, 'standard', (event, facts) => {
    const unmet = unmetCondition(options.condition, event, facts);
    return unmet && reasonInFull(unmet.cause, options, event);
  });
}

/** A batch's transform reads many events at once, so it cannot be tried on one. */
async function tryTransform(trials: Trial[], endpoint: Endpoint, issues: IssueReader): Promise<void> {
  const { options } = endpoint;
  if (!(options.transform || options.namedTransform) || options.batch) return;
  const named = await namedExpressionsFor([options]);
  await tryExpression(trials, endpoint, issues, options.format, (event, facts) => {
    const shaped = shapeRequest(endpoint, event, facts, named);
    return shaped.kind === 'request' ? undefined : shaped.cause;
  });
}
