// Forge's events about a worklog, an attachment, a link, a version or a component have ids where a URL may want keys.
import { lackedKeys, type UrlValues, urlValuesIn } from '../../endpoints/url-variables';
import { unique } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { fetchNamedProjects } from '../../platform/jira-names';
import { UnreadableIssueError } from '../../platform/jira-search';
import { parsedOrNothing, textAt } from '../../platform/json';
import type { Assignment } from '../assignment';
import { mayAskJira } from '../jira/enrich';
import { type FetchedIssue, IssueReader } from '../jira/issue-reader';
import { askJira } from '../jira/retry';

const WITHOUT_KEYS = /^(worklog|attachment|issue_link|issue_property|version|component)\./;
const ENDS = [
  ['issue', 'project'],
  ['sourceIssue', 'sourceProject'],
  ['destinationIssue', 'destinationProject'],
] as const;

interface Addressed {
  url: string;
  body: string;
  /** The issue that the message was stored under. An id in an example or a posted payload is not looked up. */
  issueId: string | null;
  occasion?: string;
}

export function mayNeedKeys({ row, endpoint }: Assignment): boolean {
  if (row.extras?.isPosted) return false;
  return WITHOUT_KEYS.test(row.type) && /(issue|project)\.(key|id)\}/i.test(endpoint.url) && mayAskJira(endpoint);
}

/** The values that each URL lacks, in the same order, as far as Jira has them. */
export async function lookUpKeys(requests: Addressed[], issues = new IssueReader()): Promise<UrlValues[] | JiraError> {
  const wanted = requests.map(({ url, body, issueId }) => {
    const values = urlValuesIn(parsedOrNothing(body));
    return lackedKeys(url, values).length > 0 && (values['issue.id'] ?? null) === issueId ? values : {};
  });
  const ids = (names: string[], among: UrlValues[]): string[] =>
    unique(among.flatMap((values) => names.flatMap((name) => values[`${name}.id`] ?? [])));
  const issueNames = ENDS.map(([issue]) => issue);
  const needs = wanted.flatMap((values, index) =>
    ids(issueNames, [values]).map((issueId) => ({ issueId, occasion: requests[index]?.occasion })),
  );
  const projectIds = ids(
    ['project'],
    wanted.filter((values) => !values['issue.id']),
  );
  if (needs.length + projectIds.length === 0) return wanted;
  const byId = new Map<string, FetchedIssue | undefined>();
  for (const [id, issue] of await issues.read(needs)) {
    if (!(issue instanceof JiraError)) byId.set(id, issue);
    else if (!(issue instanceof UnreadableIssueError)) return issue;
  }
  const projects = projectIds.length > 0 ? await askJira(() => fetchNamedProjects(projectIds)) : [];
  if (projects instanceof JiraError) return projects;
  return wanted.map((values) => {
    const found = ENDS.flatMap(([issueName, projectName]) => {
      const issue = byId.get(values[`${issueName}.id`] ?? '');
      const project = issue?.fields?.project ?? projects.find(({ id }) => id === values[`${projectName}.id`]);
      return [
        [`${issueName}.key`, issue?.key],
        [`${projectName}.id`, textAt(project, 'id')],
        [`${projectName}.key`, textAt(project, 'key')],
      ];
    });
    return Object.fromEntries(found.filter(([, value]) => value));
  });
}

/** For the preview of a sample, whose ids are made up. */
export function sampleKeys(url: string, body: string): UrlValues {
  const sampleOf = (name: string): string =>
    name.endsWith('.id') ? '10000' : /issue/i.test(name) ? 'DEMO-42' : 'DEMO';
  return Object.fromEntries(lackedKeys(url, urlValuesIn(parsedOrNothing(body))).map((name) => [name, sampleOf(name)]));
}
