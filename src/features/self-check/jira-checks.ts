// These only read, and report nothing of the issue that they use.
import { browsableIssues } from '../../platform/jira-permissions';
import { searchAllPages } from '../../platform/jira-search';
import { matchIssues } from '../../platform/jql-match';
import { type Check, type Finding, passedIf, untried } from './check';

async function onAnyIssue(work: (id: string) => Promise<Finding>): Promise<Finding> {
  const [issue] = (await searchAllPages({ jql: 'project is not EMPTY', maxResults: 1 })).issues;
  return issue ? work(issue.id) : untried('Hookline can see no issue to try it on.');
}

export const JIRA_CHECKS: Check[] = [
  {
    name: 'Jira tells which issues match a filter',
    matters: 'JQL filters ask this way, so as to see a change that was just made.',
    run: () =>
      onAnyIssue(async (id) => {
        const matches = async (jql: string): Promise<boolean> => (await matchIssues(jql, [id])).get(id) === true;
        const [fitting, unfitting] = [await matches('project is not EMPTY'), await matches('project is EMPTY')];
        const did = (matched: boolean): string => (matched ? 'matched' : 'did not match');
        return passedIf(
          fitting && !unfitting,
          `An issue ${did(fitting)} a filter that fits it, and ${did(unfitting)} one that does not.`,
        );
      }),
  },
  {
    name: 'Jira tells the app what a person can see',
    matters: "Secure Notes checks a recipient's access this way, and otherwise by a user search.",
    run: ({ accountId }) =>
      onAnyIssue(async (id) =>
        (await browsableIssues([id], accountId)).includes(id)
          ? passedIf(true, 'It answered that you can see an issue.')
          : untried('It answered that you cannot see the issue that was tried, which may be so.'),
      ),
  },
];
