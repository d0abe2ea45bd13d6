// Values that name nothing in Jira. Only the options that are set cost a call.
import { mayAskJira } from '../../../delivery/jira/enrich';
import { isAmong } from '../../../delivery/screen/values';
import type { Endpoint } from '../../../model/endpoint';
import { JiraError } from '../../../platform/jira';
import { fetchNamedProjects, fetchNames, type Named, type NameList } from '../../../platform/jira-names';
import { fetchUsers } from '../../../platform/jira-users';
import type { FieldProblem } from '../../../platform/refusal';

/** Gives a sentence for each value that names nothing. */
type Check = (values: string[]) => Promise<string[]>;

const unknownProjects: Check = async (values) => {
  const projects = await fetchNamedProjects(values);
  return values
    .filter((value) => !projects.some(({ id, key }) => value === id || value === key))
    .map((value) => `Hookline sees no project with the key or id “${value}”.`);
};

const unknownPeople: Check = async (values) => {
  const users = await fetchUsers(values);
  return values.filter((id) => !users.has(id)).map((id) => `Nobody has the account id “${id}”.`);
};

function unknownIn(list: NameList, noun: string): Check {
  return async (values) => {
    const known = await fetchNames(list);
    return values
      .filter((one) => !known.some((named) => isAmong([one], named)))
      .map((one) => `Jira has no ${noun} “${one}”.`);
  };
}

function unknownFields(values: string[], fields: Named[], isSame: (a: string, b: string) => boolean): string[] {
  return values
    .filter((value) => !fields.some(({ id }) => isSame(id, value)))
    .map((value) => {
      const meant = fields.find(({ id, name }) => isSameWord(id, value) || isSameWord(name, value));
      return `Jira has no field with the id “${value}”.${meant ? ` The id of ${meant.name} is ${meant.id}.` : ''}`;
    });
}

const isSameWord = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export async function nameWarnings(endpoint: Pick<Endpoint, 'appId' | 'options'>): Promise<FieldProblem[]> {
  if (!mayAskJira(endpoint)) return [];
  let asked: Promise<Named[]> | undefined;
  const allFields = (): Promise<Named[]> => {
    asked ??= fetchNames('fields');
    return asked;
  };
  const checks = {
    projects: unknownProjects,
    issueTypes: unknownIn('issueTypes', 'issue type'),
    priorities: unknownIn('priorities', 'priority'),
    toStatuses: unknownIn('statuses', 'status'),
    changedFields: async (values) => unknownFields(values, await allFields(), isSameWord),
    fields: async (values) => unknownFields(values, await allFields(), Object.is),
    ignoreActors: unknownPeople,
  } satisfies Record<string, Check>;
  const found = Object.entries(checks).map(async ([name, check]) => {
    const values = endpoint.options[name as keyof typeof checks];
    if (!values) return [];
    const messages = await check(values).catch((error: unknown) => {
      if (!(error instanceof JiraError)) throw error;
      return [`${values.slice(0, 5).join(', ')} could not be looked up. ${error.message}`];
    });
    return messages.map((message) => ({ path: ['options', name], message }));
  });
  return (await Promise.all(found)).flat();
}
