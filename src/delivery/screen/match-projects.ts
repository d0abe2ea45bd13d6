// The project filter, for the events that routing could not place.
import { lookUpProjects, namesProject, otherProjectWords } from '../../endpoints/project-filter';
import { placeOf } from '../../events/from-forge';
import type { Endpoint } from '../../model/endpoint';
import { groupBy } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { listAt, parsedOrNothing, textAt } from '../../platform/json';
import { storeLearnt } from '../../store/endpoints';
import type { Assignment } from '../assignment';
import type { FetchedIssue, IssueReader } from '../jira/issue-reader';
import { afterJiraError, askJira } from '../jira/retry';
import { leftOut, movedTo, type Outcome } from '../settle/outcomes';
import { namesOneOf, type Project, projectsIn } from './by-event';
import { storeProjects } from './sql';
import type { Candidate, Screened } from './types';

/** Nothing for an event of no project at all, which only a test brings this far. */
type Projects = Project[] | JiraError | undefined;

/** The reason shows that routing left the project open. A replay has lost its reason, and is looked at again. */
export function isPlacedByJira({ row, endpoint }: Assignment): boolean {
  return endpoint.options.projects !== null && (row.reason !== null || row.manual);
}

export async function stoppedByProjects(all: Screened[], issues: IssueReader): Promise<Outcome[]> {
  const filtering = all.filter(isPlacedByJira);
  const projects = await projectsOf(filtering, issues);
  const stopped: Outcome[] = [];
  const elsewhere = new Map<Screened, Project[]>();
  for (const own of groupBy(filtering, ({ endpoint }) => endpoint.id).values()) {
    const [{ endpoint }] = own;
    const isUnsure = own.some((each) => verdictOn(endpoint, projects.get(each)) === undefined);
    const paired = isUnsure ? await askJira(() => withPairs(endpoint)) : endpoint;
    for (const each of own) {
      const known = verdictOn(endpoint, projects.get(each));
      const verdict = known ?? (paired instanceof JiraError ? paired : verdictOn(paired, projects.get(each)));
      if (verdict instanceof JiraError) stopped.push(afterJiraError(each.row, verdict, "find the event's project"));
      else if (!verdict) elsewhere.set(each, projects.get(each) as Project[]);
    }
  }
  const reasons = [...elsewhere].map(([each, found]) => ({
    each,
    project: found[0],
    reason: otherProjectWords(each.endpoint, found),
  }));
  return [...stopped, ...(await leftOutByProject(reasons))];
}

/** A project that Jira named is noted with the message, from which the log then tells why there is no delivery. */
export async function leftOutByProject(
  all: { each: Screened; project?: Project; reason: string }[],
): Promise<Outcome[]> {
  await storeProjects(
    all.flatMap(({ each: { row, data }, project }) =>
      project?.projectId && !projectsIn(data) ? { ...project, id: row.messageId, bytes: row.bytes } : [],
    ),
  );
  return all.map(({ each: { row }, project, reason }) =>
    project?.projectId || project?.projectKey ? leftOut(row, reason) : movedTo(row, 'filtered', null, reason),
  );
}

function verdictOn(endpoint: Endpoint, projects: Projects): boolean | JiraError | undefined {
  return projects === undefined || projects instanceof JiraError ? (projects ?? true) : namesOneOf(endpoint, projects);
}

async function withPairs(endpoint: Endpoint): Promise<Endpoint> {
  const projectIds = await lookUpProjects(endpoint);
  if (JSON.stringify(projectIds) !== JSON.stringify(endpoint.projectIds ?? {}))
    await storeLearnt(endpoint, { projectIds });
  return { ...endpoint, projectIds };
}

export function projectOf(issue: FetchedIssue | undefined): Project {
  const { projectId, projectKey } = placeOf({ issue });
  return { projectId, projectKey };
}

/** Jira is asked about those that name only an issue, as a worklog does. */
export async function projectsOf<Each extends Candidate>(
  all: Each[],
  issues: IssueReader,
): Promise<Map<Each, Projects>> {
  const found = new Map(all.map((each): [Each, Projects] => [each, projectsIn(each.data)]));
  const unplaced = all.filter((each) => !found.get(each) && each.issueId);
  const fetched = await issues.read(unplaced.map(({ issueId, occasion }) => ({ issueId: issueId ?? '', occasion })));
  for (const each of unplaced) {
    const issue = fetched.get(each.issueId ?? '');
    found.set(each, issue instanceof JiraError ? issue : [projectOf(issue)]);
  }
  return found;
}

/** A link may have passed by its destination. Its source is then another project's issue, and is not to be fetched. */
export function withinProjects<Body extends { body: string; issueIds: (string | null)[] }>(
  endpoint: Endpoint,
  draft: Body,
): Body {
  if (!endpoint.options.projects || !draft.body.includes('"sourceProjectId"')) return draft;
  const root = parsedOrNothing(draft.body);
  const foreign = [root, ...listAt(root, 'data', 'events')]
    .filter((event) => !namesProject(endpoint, { projectId: textAt(event, 'data', 'sourceProjectId') }))
    .map((event) => textAt(event, 'data', 'sourceIssueId'));
  return { ...draft, issueIds: draft.issueIds.filter((id) => id === null || !foreign.includes(id)) };
}
