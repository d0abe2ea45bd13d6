import { JIRA_EVENT_TYPES } from '../../events/forge-events';
import { unique } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import type { Assignment } from '../assignment';
import { fetchesFields } from '../jira/enrich';
import { occasionOf } from '../jira/issue-reader';
import { afterJiraError } from '../jira/retry';
import { leftOut, movedTo, type Outcome, withoutPayload } from '../settle/outcomes';
import { loadContent } from '../sql/leased';
import { hasFilters, nextStage, type Shared } from '../stages';
import { verdictOfEvent } from './by-event';
import { stoppedByConditions } from './conditions';
import { dataOf, judgeEvent, judgeFully } from './judge';
import { mayAskLate } from './late';
import { isMatchedByJira, stoppedByJql, stoppedForPlans } from './match-jql';
import { isPlacedByJira, stoppedByProjects } from './match-projects';
import { selectAddressed } from './sql';
import type { Screened } from './types';

const hasCondition = ({ endpoint }: Assignment): boolean => endpoint.options.condition !== null;
const seesFields = (assignment: Assignment): boolean => hasCondition(assignment) && fetchesFields(assignment);

export function isScreenedByJira(assignment: Assignment): boolean {
  const { restricted, priorities, issueTypes } = assignment.endpoint.options;
  const mayAsk = assignment.row.subject !== null && Boolean(restricted === 'withhold' || priorities || issueTypes);
  return mayAsk || isPlacedByJira(assignment) || isMatchedByJira(assignment) || seesFields(assignment);
}

/** Applies the filters that routing left open, cheapest first. Gives one outcome for each assignment. */
export async function screen(assignments: Assignment[], shared: Shared): Promise<Outcome[]> {
  const all = await withEvents(assignments);
  const stopped = new Map<string, Outcome>();
  const left = (): Screened[] => all.filter(({ row }) => !stopped.has(row.id));
  const stop = (outcomes: Outcome[]): void => {
    for (const outcome of outcomes) stopped.set(outcome.id, outcome);
  };
  const broadcast = (): Screened[] => left().filter(({ isOnlyRestricted }) => !isOnlyRestricted);
  stop(await stoppedForPlans(broadcast()));
  stop(left().flatMap((each) => stoppedByEvent(each) ?? []));
  stop(await stoppedByProjects(broadcast(), shared.issues));
  const needsOnlyEvent = (each: Assignment): boolean => hasCondition(each) && !seesFields(each);
  stop(await stoppedByConditions(broadcast().filter(needsOnlyEvent), shared));
  const unchecked = new Set(left().filter((each) => shared.isUpgraded && isAskedLate(each)));
  stop(
    await stoppedByAnswers(
      left().filter((each) => !unchecked.has(each)),
      shared,
    ),
  );
  stop(await stoppedByJql(broadcast(), shared.issues));
  stop(await stoppedByConditions(broadcast().filter(seesFields), shared));
  return [...stopped.values(), ...left().map((each) => ({ ...passed(each), unchecked: unchecked.has(each) }))];
}

async function withEvents(assignments: Assignment[]): Promise<Screened[]> {
  await loadContent(assignments.filter(readsEvent).map(({ row }) => row));
  const addressed = await addressedAmong(assignments);
  const parsed = new Map<string, unknown>();
  return assignments.map(({ row, endpoint }) => {
    const { id, messageId, type, subject, content } = row;
    if (content !== null && !parsed.has(messageId)) parsed.set(messageId, dataOf(content) ?? null);
    const event = { type, issueId: subject, data: parsed.get(messageId), occasion: occasionOf(row) };
    return { row, endpoint, ...event, deliveryId: id, isOnlyRestricted: addressed.has(messageId) };
  });
}

const readsEvent = (assignment: Assignment): boolean => hasFilters(assignment.endpoint) || isPlacedByJira(assignment);

/** By message id. One that is addressed to its endpoint comes to screening only for `restricted`, or when it is replayed. */
async function addressedAmong(assignments: Assignment[]): Promise<Set<string>> {
  const mayBe = assignments.filter(({ row, endpoint }) =>
    row.manual
      ? readsEvent({ row, endpoint })
      : endpoint.options.restricted === 'withhold' && !JIRA_EVENT_TYPES.has(row.type),
  );
  return new Set(await selectAddressed(unique(mayBe.map(({ row }) => row.messageId))));
}

function stoppedByEvent(screened: Screened): Outcome | undefined {
  const { row } = screened;
  if (!readsEvent(screened)) return undefined;
  if (row.content === null) return withoutPayload(row);
  const verdict = verdictOfEvent(screened);
  if (verdict.is === 'withheld') return movedTo(row, 'filtered', null, verdict.reason);
  return verdict.is === 'left out' && !verdict.unlessKnown ? leftOut(row, verdict.reason) : undefined;
}

function isAskedLate(screened: Screened): boolean {
  const { questions } = judgeEvent(screened);
  // What is asked late is asked of every filter, and an addressed message is subject to one.
  const mayWait = !screened.isOnlyRestricted && !seesFields(screened);
  return questions.length > 0 && mayWait && mayAskLate(screened.row, screened.endpoint, questions);
}

async function stoppedByAnswers(all: Screened[], { issues }: Shared): Promise<Outcome[]> {
  const verdicts = await judgeFully(all, issues);
  return all.flatMap(({ row }, index) => {
    const verdict = verdicts[index];
    if (verdict instanceof JiraError) return afterJiraError(row, verdict, 'check the filters');
    return verdict ? movedTo(row, 'filtered', null, verdict) : [];
  });
}

function passed({ row, endpoint }: Assignment): Outcome {
  const { state, dueAt } = nextStage('screening', row, endpoint);
  return movedTo(row, state, dueAt);
}
