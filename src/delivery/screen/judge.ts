// Decides the filters that compare values: by the event alone where it can, and else by asking, in batches.
import { groupBy, unique } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { fetchCommentsById, fetchWorklogsById } from '../../platform/jira-items';
import { type JsonObject, parsedOrNothing, valueAt } from '../../platform/json';
import { selectPayloads } from '../../store/payloads';
import { IssueReader } from '../jira/issue-reader';
import { askJira } from '../jira/retry';
import { restrictionFindings, uncheckedReasons, WITHHELD } from './restricted';
import { selectFilterReasons, selectToldOfIssue, selectUncheckedItems } from './sql';
import type { Candidate, Question, Reason } from './types';
import { valueFindings } from './values';

export const dataOf = (payload: string): unknown => valueAt(parsedOrNothing(payload), 'data');

/** What the event itself settles. With a reason there are no questions; with neither, it passes. */
export function judgeEvent(candidate: Candidate): { reason: Reason; questions: Question[] } {
  const findings = [...restrictionFindings(candidate), ...valueFindings(candidate)];
  const reason = findings.find((finding) => typeof finding === 'string');
  return { reason, questions: reason ? [] : findings.filter((finding) => typeof finding === 'object') };
}

interface Asked {
  candidate: Candidate;
  question: Question;
}

/** In the same order: why each is left out, if it is, or the fault that kept Jira from telling. */
export async function judgeFully(candidates: Candidate[], issues = new IssueReader()): Promise<(Reason | JiraError)[]> {
  const judged = candidates.map((candidate) => {
    const { reason, questions } = judgeEvent(candidate);
    return { reason, asked: questions.map((question) => ({ candidate, question })) };
  });
  const answer = await gatherAnswers(
    judged.flatMap(({ asked }) => asked),
    issues,
  );
  return judged.map(({ reason, asked }) => {
    const answers = asked.map(answer);
    return reason ?? answers.find((one) => typeof one === 'string') ?? answers.find(Boolean);
  });
}

async function fromJira<Found>(
  ids: string[],
  fetch: (ids: string[]) => Promise<Map<string, Found>>,
): Promise<(id: string) => Found | JiraError | undefined> {
  const found = ids.length > 0 ? await askJira(() => fetch(ids)) : undefined;
  return (id) => (found instanceof JiraError ? found : found?.get(id));
}

async function gatherAnswers(all: Asked[], issues: IssueReader): Promise<(asked: Asked) => Reason | JiraError> {
  const byKind = groupBy(all, ({ question }) => question.about);
  const of = (about: Question['about']): Asked[] => byKind.get(about) ?? [];
  const idsOf = (asked: Asked[]): string[] =>
    unique(asked.flatMap(({ question }) => ('id' in question ? question.id : [])));
  const fetched = await issues.read(
    all.flatMap(({ candidate: { occasion }, question }) =>
      question.about === 'issue' ? { issueId: question.id, occasion } : [],
    ),
  );
  const jira = {
    issue(id: string): JsonObject | JiraError | undefined {
      const issue = fetched.get(id);
      return issue instanceof JiraError ? issue : issue?.fields;
    },
    comment: await fromJira(idsOf(of('comment')), fetchCommentsById),
    worklog: await fromJira(idsOf(of('worklog')), fetchWorklogsById),
  };
  const passed = new Set(
    await selectToldOfIssue(unique(of('earlier passes').flatMap(({ candidate }) => candidate.deliveryId ?? []))),
  );
  const earlier = of('earlier reasons');
  const logged = await withheldBefore(idsOf(earlier), unique(earlier.map(({ candidate }) => candidate.endpoint.id)));
  const reasons = groupBy(logged, ({ issueId, endpointId }) => `${endpointId} ${issueId}`);
  return ({ candidate: { endpoint, deliveryId, hasPassed }, question }) => {
    if (question.about === 'earlier passes') return question.decide(hasPassed ?? passed.has(deliveryId ?? ''));
    if (question.about === 'earlier reasons')
      return question.decide((reasons.get(`${endpoint.id} ${question.id}`) ?? []).map(({ reason }) => reason));
    const found = jira[question.about](question.id);
    return found instanceof JiraError ? found : question.decide(found);
  };
}

/** What is unchecked is read first, so that a delivery which is checked meanwhile is seen in one read or the other. */
async function withheldBefore(issueIds: string[], endpointIds: string[]): ReturnType<typeof selectFilterReasons> {
  const unchecked = await selectUncheckedItems(issueIds, endpointIds);
  const payloads = await selectPayloads(unchecked);
  return [
    ...(await selectFilterReasons(issueIds, endpointIds, WITHHELD)),
    ...unchecked.flatMap((row) =>
      uncheckedReasons(dataOf(payloads.get(row.id) ?? '')).map((reason) => ({ ...row, reason })),
    ),
  ];
}
