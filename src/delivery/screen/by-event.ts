// The filters, as far as an event itself settles them. What they leave out has no row in the log, so the log's readers
// work the same verdict out again here.
import { type Answer, answerPlan } from '../../endpoints/jql/answer';
import { namesProject, otherProjectWords } from '../../endpoints/project-filter';
import { namesType } from '../../endpoints/subscription';
import { JIRA_EVENT_TYPES } from '../../events/forge-events';
import { placeOf } from '../../events/from-forge';
import type { Endpoint } from '../../model/endpoint';
import type { MessageHead } from '../../model/message';
import { isObject, textAt, valueAt } from '../../platform/json';
import { isoTime } from '../../platform/time';
import { EXPRESSION_LIMITS } from '../../transform/evaluate';
import { unmetCondition } from './conditions';
import { dataOf, judgeEvent } from './judge';
import { SECURED, WITHHELD } from './restricted';
import type { Candidate, Question } from './types';
import { changesIn, fieldIdOf, isIssueGone } from './values';

export const JQL_UNMET = 'The issue did not match the JQL';
const JQL_WITHOUT_ISSUE = 'The event has no issue for the JQL to match.';

export type Project = Pick<MessageHead, 'projectId' | 'projectKey'>;

export type Verdict =
  /** With `unlessKnown` it is a deletion, which still goes to an endpoint that was told of the issue. */
  | { is: 'left out'; reason: string; unlessKnown?: true }
  /** It keeps a row, by which the deletion of the same thing is judged. */
  | { is: 'withheld'; reason: string }
  | { is: 'open' }
  /** But for these. */
  | { is: 'passed'; questions: Question[] };

type Filtered = Candidate & { endpoint: Endpoint };

export function jqlReason({ against }: Exclude<Answer, true | undefined>): string {
  return `${JQL_UNMET}: ${against.join(', and ')}.`;
}

/** A link has two. Nothing when the event names none. */
export function projectsIn(data: unknown): Project[] | undefined {
  const ends: Project[] = isObject(data) ? [placeOf(data), { projectId: textAt(data, 'destinationProjectId') }] : [];
  const named = ends.filter(({ projectId, projectKey }) => projectId || projectKey);
  return named.length > 0 ? named : undefined;
}

/** Nothing when only Jira can tell. */
export function namesOneOf(endpoint: Endpoint, projects: Project[]): boolean | undefined {
  const verdicts = projects.map((project) => namesProject(endpoint, project));
  return verdicts.includes(true) || (verdicts.includes(undefined) ? undefined : false);
}

/** What the JQL says of an issue of which only the project is known. */
export function answerByProject({ jqlPlan = 'ask' }: Endpoint, { projectId, projectKey }: Project): Answer {
  return answerPlan(jqlPlan, { fields: { project: { id: projectId, key: projectKey } } });
}

/** What the JQL says of the event's issue. A field is not trusted if the event's own changelog gives it another value. */
export function answerByEvent(
  { type, issueId, data, endpoint: { jqlPlan = 'ask' } }: Filtered,
  project?: Project,
): Answer {
  // One of Hookline's own events, such as a note's, may have the project and key from before the issue was moved.
  if (!JIRA_EVENT_TYPES.has(type)) return answerPlan(jqlPlan, { id: issueId });
  const issue = textAt(data, 'issue', 'id') === issueId ? valueAt(data, 'issue') : undefined;
  const given = valueAt(issue, 'fields');
  const { projectId, projectKey } = project ?? (isObject(data) ? placeOf(data) : {});
  const fields: Record<string, unknown> = {
    project: { id: projectId, key: projectKey },
    ...(isObject(given) && given),
  };
  for (const item of changesIn(data)) {
    const field = fieldIdOf(item) ?? '';
    if (textAt(item, 'to') !== (textAt(fields[field], 'accountId') ?? textAt(fields[field], 'id')))
      delete fields[field];
  }
  return answerPlan(jqlPlan, { id: issueId, key: textAt(issue, 'key'), fields });
}

/** All but the condition. Without `data` it goes by `head` alone, which also has a project that Jira has named since. */
export function verdictOfEvent(candidate: Filtered, head?: Project): Verdict {
  const { type, issueId, data, endpoint, isOnlyRestricted } = candidate;
  const { projects, jql } = isOnlyRestricted ? { projects: null, jql: null } : endpoint.options;
  const ends = projectsIn(data) ?? (head?.projectId || head?.projectKey ? [head] : undefined);
  const isNamed = !projects || (ends ? namesOneOf(endpoint, ends) : issueId === null || undefined);
  if (isNamed === false && data !== undefined)
    return { is: 'left out', reason: otherProjectWords(endpoint, ends ?? []) };
  if (jql && issueId === null && !namesType(endpoint, type)) return { is: 'left out', reason: JQL_WITHOUT_ISSUE };
  const answer = jql && issueId !== null ? answerByEvent(candidate, ends?.[0]) : true;
  const unlessKnown = isIssueGone(candidate) || undefined;
  const unmet: Verdict | undefined =
    typeof answer === 'object' ? { is: 'left out', reason: jqlReason(answer), unlessKnown } : undefined;
  const isElsewhere = !unlessKnown && ends?.[0] && typeof answerByProject(endpoint, ends[0]) === 'object';
  const maySecure = type === 'issue.updated' && endpoint.options.restricted === 'withhold';
  if (data === undefined) return unmet && isElsewhere && !maySecure ? unmet : { is: 'open' };
  const { reason, questions } = judgeEvent(candidate);
  // Of other projects' events, only one that sets a security level needs a record: the issue may have been moved there.
  if (unmet && isElsewhere && !reason?.startsWith(SECURED)) return unmet;
  if (reason) return { is: reason.startsWith(WITHHELD) ? 'withheld' : 'left out', reason };
  return unmet ?? (isNamed && answer ? { is: 'passed', questions } : { is: 'open' });
}

/** Conditions block the process. So all that one screen evaluates get `mostMs`, and the rest are left open. */
export class EventScreen {
  #spentMs = 0;
  #last: { payload: string; data: unknown } | undefined;

  constructor(private readonly mostMs: number) {}

  /** For a message that the endpoint subscribes to, and that is not addressed to it. */
  judge(message: MessageHead, payload: string | undefined, endpoint: Endpoint): Verdict {
    const { id, type, issueId = null, occurredAt } = message;
    if (payload !== undefined && payload !== this.#last?.payload)
      this.#last = { payload, data: dataOf(payload) ?? null };
    const data = payload === undefined ? undefined : this.#last?.data;
    const verdict = verdictOfEvent({ type, issueId, data, endpoint }, message);
    const { condition, fields } = endpoint.options;
    if (condition === null || 'reason' in verdict) return verdict;
    if (payload === undefined || fields !== null || this.#spentMs > this.mostMs) return { is: 'open' };
    const facts = { id, type, timestamp: isoTime(occurredAt), isBatch: false };
    const startedAt = performance.now();
    const unmet = unmetCondition(condition, payload, facts, {
      ...EXPRESSION_LIMITS,
      millis: Math.min(this.mostMs, EXPRESSION_LIMITS.millis),
    });
    this.#spentMs += performance.now() - startedAt;
    if (!unmet) return verdict;
    return unmet.kind === 'filtered' ? { is: 'left out', reason: unmet.cause } : { is: 'open' };
  }
}
