// A filter names projects by key or by id, and an event may have only the other, so the pairs are kept with the endpoint.
import type { Endpoint, EndpointSettings } from '../model/endpoint';
import { JIRA_APP_ID, type MessageHead } from '../model/message';
import { unique } from '../platform/collections';
import { JiraError } from '../platform/jira';
import { fetchNamedProjects } from '../platform/jira-names';
import { clip } from '../platform/text';

type Filter = Pick<EndpointSettings, 'options' | 'projectIds'>;
type Project = Pick<MessageHead, 'projectId' | 'projectKey'>;

const isId = (project: string): boolean => /^\d+$/.test(project);

function unpairedIn({ options, projectIds = {} }: Filter): string[] {
  const paired = Object.entries(projectIds).flat();
  return options.projects?.filter((project) => !paired.includes(project)) ?? [];
}

/** Nothing when only Jira can tell, because the filter has a name of the other kind whose pair is not known. */
export function namesProject(filter: Filter, { projectId, projectKey }: Project): boolean | undefined {
  const isIt = (project: string): boolean => project === projectKey || project === projectId;
  if (filter.options.projects?.some(isIt)) return true;
  if (Object.entries(filter.projectIds ?? {}).some(([key, id]) => isIt(projectId ? id : key))) return true;
  if (Boolean(projectId) === Boolean(projectKey)) return false;
  return unpairedIn(filter).some((project) => isId(project) === !projectId) ? undefined : false;
}

/** Nothing when the message's head does not tell, which leaves it to screening. */
export function passesProjects(filter: Filter, message: MessageHead): boolean | undefined {
  if (!filter.options.projects) return true;
  if (!message.projectId && !message.projectKey) return message.issueId ? undefined : false;
  const isNamed = namesProject(filter, message);
  // A link also belongs to the project at its other end, which only the payload names.
  return !isNamed && message.type.startsWith('issue_link.') ? undefined : isNamed;
}

/** Why an event of these projects does not pass. */
export function otherProjectWords({ options }: Filter, projects: Project[]): string {
  const names = unique(projects.flatMap(({ projectKey, projectId }) => projectKey ?? projectId ?? []));
  return `Projects: the event is in ${names.join(' and ') || 'no project'}, not ${clip(options.projects?.join(' or ') ?? '', 200)}.`;
}

/** Throws a JiraError. A pair that is known stays, so that a filter outlives a change of its project's key. */
export async function lookUpProjects(filter: Filter, wanted = unpairedIn(filter)): Promise<Record<string, string>> {
  const found = { ...filter.projectIds };
  for (const { id, key } of await fetchNamedProjects(wanted)) found[key] = id;
  return namedAmong(found, filter);
}

function namedAmong(pairs: Record<string, string>, { options }: Filter): Record<string, string> {
  return Object.fromEntries(
    Object.entries(pairs).filter((pair) => pair.some((name) => options.projects?.includes(name))),
  );
}

/** For a filter that is being saved. If Jira does not answer, the pairs are learnt when an event first needs them. */
export async function projectIdsFor(endpoint: Filter & Pick<Endpoint, 'appId'>): Promise<Filter['projectIds']> {
  const { projects } = endpoint.options;
  if (!projects || endpoint.appId !== JIRA_APP_ID) return undefined;
  return lookUpProjects(endpoint, projects).catch((error) => {
    if (!(error instanceof JiraError)) throw error;
    return namedAmong(endpoint.projectIds ?? {}, endpoint);
  });
}
