import { browsableIssues } from '../../platform/jira-permissions';
import { type JiraIssue, searchIssues } from '../../platform/jira-search';
import { type Check, type Finding, passedIf } from './check';

async function onAnyIssue(work: (issue: JiraIssue) => Promise<Finding>): Promise<Finding> {
  const [issue] = (await searchIssues({ jql: 'project is not EMPTY', fields: ['summary'], maxResults: 1 })).issues;
  return issue ? work(issue) : { outcome: 'untried', detail: 'Hookline can see no issue to try it on.' };
}

export function jiraChecks(accountId: string): Check[] {
  return [
    {
      name: "Jira answers the app's own searches",
      matters: 'JQL filters, extra fields and schedules read issues as the app.',
      run: () => onAnyIssue(async ({ key }) => passedIf(true, `A search found ${key}.`)),
    },
    {
      name: 'Jira tells the app what a person can see',
      matters: "Secure Notes checks a recipient's access this way, and otherwise by a user search.",
      run: () =>
        onAnyIssue(async ({ id, key }) => {
          const sees = (await browsableIssues([id], accountId)).includes(id);
          return passedIf(true, `It answered that you ${sees ? 'can' : 'cannot'} see ${key}.`);
        }),
    },
  ];
}
