// The project filter, for the events that routing could not place by their heads.
import { lookUpProjects, namesProject, otherProjectWords } from '../../endpoints/project-filter';
import { placeOf } from '../../events/from-forge';
import type { Endpoint } from '../../model/endpoint';
import type { MessageHead } from '../../model/message';
import { groupBy } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { isObject, listAt, parsedOrNothing, textAt, valueAt } from '../../platform/json';
import { storeProjectIds } from '../../store/endpoints';
import type { Assignment } from '../assignment';
import { fetchIssueFields } from '../jira/reads';
import { afterJiraError, askJira } from '../jira/retry';
import { movedTo, type Outcome } from '../settle/outcomes';
import { loadContent } from '../sql/leased';

type Project = Pick<MessageHead, 'projectId' | 'projectKey'>;
/** Nothing for an event of no project at all, which only a test brings this far. */
type Projects = Project[] | JiraError | undefined;

/** The reason shows that routing left the project open. A replay has lost its reason, and is looked at again. */
export function isPlacedByJira({ row, endpoint }: Assignment): boolean {
  return endpoint.options.projects !== null && (row.reason !== null || row.manual);
}

export async function stoppedByProjects(assignments: Assignment[]): Promise<Outcome[]> {
  const filtering = assignments.filter(isPlacedByJira);
  if (filtering.length === 0) return [];
  await loadContent(filtering.map(({ row }) => row));
  const projects = await projectsOf(filtering);
  const stopped: Outcome[] = [];
  for (const own of groupBy(filtering, ({ endpoint }) => endpoint.id).values()) {
    const [{ endpoint }] = own;
    const isUnsure = own.some((each) => verdictOn(endpoint, projects.get(each)) === undefined);
    const paired = isUnsure ? await askJira(() => withPairs(endpoint)) : endpoint;
    for (const each of own) {
      const known = verdictOn(endpoint, projects.get(each));
      const verdict = known ?? (paired instanceof JiraError ? paired : verdictOn(paired, projects.get(each)));
      if (verdict instanceof JiraError) stopped.push(afterJiraError(each.row, verdict, "find the event's project"));
      else if (!verdict)
        stopped.push(movedTo(each.row, 'filtered', null, otherProjectWords(endpoint, projects.get(each) as Project[])));
    }
  }
  return stopped;
}

function verdictOn(endpoint: Endpoint, projects: Projects): boolean | JiraError | undefined {
  if (projects === undefined || projects instanceof JiraError) return projects ?? true;
  const verdicts = projects.map((project) => namesProject(endpoint, project));
  return verdicts.includes(true) || (verdicts.includes(undefined) ? undefined : false);
}

async function withPairs(endpoint: Endpoint): Promise<Endpoint> {
  const projectIds = await lookUpProjects(endpoint);
  if (JSON.stringify(projectIds) !== JSON.stringify(endpoint.projectIds ?? {}))
    await storeProjectIds(endpoint, projectIds);
  return { ...endpoint, projectIds };
}

/** Jira is asked about those that name only an issue, as a worklog does. */
async function projectsOf(assignments: Assignment[]): Promise<Map<Assignment, Projects>> {
  const found = new Map(assignments.map((each): [Assignment, Projects] => [each, projectsIn(each.row.content)]));
  const unplaced = assignments.filter((each) => !found.get(each) && each.row.subject);
  if (unplaced.length === 0) return found;
  const issueOf = ({ row }: Assignment): string => row.subject ?? '';
  const fetched = await askJira(() => fetchIssueFields(unplaced.map(issueOf), ['project']));
  for (const each of unplaced) {
    const fields = fetched instanceof JiraError ? fetched : fetched.get(issueOf(each));
    found.set(each, fields instanceof JiraError ? fields : [placeOf({ issue: { fields } })]);
  }
  return found;
}

export function projectsIn(payload: string | null): Project[] | undefined {
  const data = valueAt(parsedOrNothing(payload ?? ''), 'data');
  const ends: Project[] = isObject(data) ? [placeOf(data), { projectId: textAt(data, 'destinationProjectId') }] : [];
  const named = ends.filter(({ projectId, projectKey }) => projectId || projectKey);
  return named.length > 0 ? named : undefined;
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
