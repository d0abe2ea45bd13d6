// What an endpoint's filters and transform, saved or not, make of the newest events. Nothing is stored or sent.
import { mismatchWords, reasonInFull } from '../../admin/filter-words';
import { enrich, mayAskJira } from '../../delivery/jira/enrich';
import { fetchIssueFields } from '../../delivery/jira/reads';
import { namedExpressionsFor, shapeRequest } from '../../delivery/prepare/shape';
import { dataOf, hasValueFilters, judgeFully } from '../../delivery/screen/judge';
import { JQL_UNMET, JQL_WITHOUT_ISSUE } from '../../delivery/screen/match-jql';
import { projectsIn } from '../../delivery/screen/match-projects';
import { unmetCondition } from '../../delivery/screen/screen';
import { namesProject, otherProjectWords, passesProjects } from '../../endpoints/project-filter';
import { mismatchOf, namesType } from '../../endpoints/subscription';
import { placeOf } from '../../events/from-forge';
import { plainNameOf } from '../../events/plain-names';
import type { Endpoint } from '../../model/endpoint';
import { unique } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { matchIssues } from '../../platform/jql-match';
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

interface Trial {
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
    hasValueFilters(options) || options.condition || options.projects || options.transform || options.namedTransform
      ? subscribed
      : [],
  );
  const trials = messages.map((message): Trial => {
    const mismatch = mismatchOf(endpoint, message);
    return {
      message,
      payload: payloads.get(message.id) ?? '',
      cause: mismatch && mismatchWords(mismatch, endpoint, message),
    };
  });
  const left = (): Trial[] => trials.filter(({ cause }) => !cause);
  await tryProjects(left(), endpoint);
  await tryValues(left(), endpoint);
  await tryJql(left(), endpoint);
  await tryCondition(left(), endpoint);
  await tryTransform(left(), endpoint);
  return trials.map(({ message: { id, type, issueKey, receivedAt }, cause = null }) => ({
    ...{ id, issueKey, receivedAt, cause },
    name: plainNameOf(type),
  }));
}

const notChecked = ({ message }: JiraError): string => `It could not be checked. ${message}`;

const faultAsValue = (error: unknown): JiraError => {
  if (error instanceof JiraError) return error;
  throw error;
};

/** For the events whose heads do not place them: a link has two projects, and a worklog names only its issue. */
async function tryProjects(trials: Trial[], endpoint: Endpoint): Promise<void> {
  const open = trials.filter(({ message }) => passesProjects(endpoint, message) === undefined);
  const issueIds = open.flatMap(({ message, payload }) => (projectsIn(payload) ? [] : (message.issueId ?? [])));
  const fetched = await fetchIssueFields(issueIds, ['project']).catch(faultAsValue);
  for (const trial of open) {
    const fields = fetched instanceof JiraError ? fetched : fetched.get(trial.message.issueId ?? '');
    const projects =
      projectsIn(trial.payload) ?? (fields instanceof JiraError ? fields : [placeOf({ issue: { fields } })]);
    if (projects instanceof JiraError) trial.cause = notChecked(projects);
    else if (!projects.some((project) => namesProject(endpoint, project)))
      trial.cause = otherProjectWords(endpoint, projects);
  }
}

/** A deletion is judged by the log of a saved endpoint, so here it counts as sent. */
async function tryValues(trials: Trial[], endpoint: Endpoint): Promise<void> {
  const verdicts = await judgeFully(
    trials.map(({ message: { type, issueId }, payload }) => ({
      type,
      issueId,
      data: dataOf(payload),
      endpoint,
      hasPassed: true,
    })),
  );
  trials.forEach((trial, index) => {
    const verdict = verdicts[index];
    trial.cause = verdict instanceof JiraError ? notChecked(verdict) : verdict;
  });
}

async function tryJql(trials: Trial[], endpoint: Endpoint): Promise<void> {
  const { jql } = endpoint.options;
  if (!jql) return;
  const matched = trials.filter(({ message }) => message.type !== 'issue.deleted');
  const ids = unique(matched.flatMap(({ message }) => message.issueId?.match(/^\d{1,15}$/)?.[0] ?? []));
  const matches = ids.length > 0 ? await matchIssues(jql, ids).catch(faultAsValue) : undefined;
  for (const trial of matched) {
    const { issueId, type } = trial.message;
    const verdict = matches instanceof JiraError ? matches : matches?.get(issueId ?? '');
    if (!issueId) trial.cause = namesType(endpoint, type) ? undefined : JQL_WITHOUT_ISSUE;
    else if (verdict instanceof JiraError) trial.cause = notChecked(verdict);
    else if (!verdict) trial.cause = reasonInFull(JQL_UNMET, endpoint.options);
  }
}

/** Gives each event to the expression as a delivery would, with the fields that are fetched. */
async function tryExpression(
  trials: Trial[],
  endpoint: Endpoint,
  format: Endpoint['options']['format'],
  causeOf: (event: string, facts: DeliveryFacts) => string | undefined,
): Promise<void> {
  const draft = { fields: endpoint.options.fields, format, isBatch: false, asksJira: mayAskJira(endpoint) };
  const events = await enrich(
    trials.map(({ message, payload }) => ({ ...draft, body: payload, issueIds: [message.issueId ?? null] })),
  );
  const deadline = performance.now() + EXPRESSION_MS;
  trials.forEach((trial, index) => {
    const [{ id, type, occurredAt }, event = ''] = [trial.message, events[index]];
    if (event instanceof JiraError) trial.cause = notChecked(event);
    else if (performance.now() > deadline) trial.cause = 'It was not checked, because an expression is too slow.';
    else trial.cause = causeOf(event, { id, type, timestamp: isoTime(occurredAt), isBatch: false });
  });
}

async function tryCondition(trials: Trial[], endpoint: Endpoint): Promise<void> {
  const { options } = endpoint;
  if (!options.condition) return;
  await tryExpression(trials, endpoint, 'standard', (event, facts) => {
    const unmet = unmetCondition(options.condition, event, facts);
    return unmet && reasonInFull(unmet.cause, options, event);
  });
}

/** A batch's transform reads many events at once, so it cannot be tried on one. */
async function tryTransform(trials: Trial[], endpoint: Endpoint): Promise<void> {
  const { options } = endpoint;
  if (!(options.transform || options.namedTransform) || options.batch) return;
  const named = await namedExpressionsFor([options]);
  await tryExpression(trials, endpoint, options.format, (event, facts) => {
    const shaped = shapeRequest(endpoint, event, facts, named);
    return shaped.kind === 'request' ? undefined : shaped.cause;
  });
}
