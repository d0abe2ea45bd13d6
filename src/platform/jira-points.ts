// What an answer is taken to cost. Atlassian publishes the rule, but no price for each route. Pure.
import { listAt, valueAt } from './json';

const PERSON_OR_PERMISSION_POINTS = 2;
/** The members under which Jira's answers list things. */
const LISTS = ['values', 'comments', 'worklogs', 'transitions'];

/** A point for the request, one for each thing that it returned, and two for a person or a permission. */
export function estimatePoints(path: string, answer: unknown): number {
  const listed = LISTS.reduce((sum, name) => sum + listAt(answer, name).length, listAt(answer).length);
  if (/\/user(\/|\?|$)/.test(path))
    return 1 + PERSON_OR_PERMISSION_POINTS * (valueAt(answer, 'accountId') ? 1 : listed);
  const permissions = Object.keys(valueAt(answer, 'permissions') ?? {}).length;
  const issues = valueAt(answer, 'fields') ? [answer] : listAt(answer, 'issues');
  return issues.reduce<number>(
    (sum, issue) => sum + pointsOfIssue(issue),
    1 + listed + PERSON_OR_PERMISSION_POINTS * permissions,
  );
}

function pointsOfIssue(issue: unknown): number {
  return 1 + listAt(issue, 'changelog', 'histories').length + listAt(issue, 'fields', 'comment', 'comments').length;
}
