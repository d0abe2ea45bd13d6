import { listAt } from '../../src/platform/json';

/**
 * What an answer costs of Jira's quota: a point for the request, and one for each thing returned. Jira does not say
 * whether a change or a comment inside an issue counts. Here it does.
 */
export function pointsOf(answer: unknown): number {
  const issues = listAt(answer, 'issues');
  const inside = issues.flatMap((issue) => [
    ...listAt(issue, 'changelog', 'histories'),
    ...listAt(issue, 'fields', 'comment', 'comments'),
  ]);
  return 1 + issues.length + inside.length + listAt(answer, 'values').length + listAt(answer, 'comments').length;
}
