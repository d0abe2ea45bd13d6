// The choices that Jira's own lists give the pickers.
import type { Choice } from '../../ui/fields';
import { useLoaded } from '../../ui/use-loaded';
import { admin, type Input, type Result } from '../admin';

export interface Choices {
  choices: Choice[];
  isLoading: boolean;
  /** Why there are none. */
  problem: string | undefined;
}

type List = Input<'listJiraNames'>['list'];
type Names = Result<'listJiraNames'>;

/** Fields that share a name are told apart by their ids. */
function fieldChoices(fields: Names): Choice[] {
  const counts = new Map<string, number>();
  for (const { name } of fields) counts.set(name, (counts.get(name) ?? 0) + 1);
  return fields
    .map(({ id, name }) => ({ value: id, label: counts.get(name) === 1 ? name : `${name} (${id})` }))
    .sort((a, b) => a.label.localeCompare(b.label));
}

/** Chosen by name, since each team-managed project has a "Done" and a "Bug" of its own. A stored id is named too. */
function nameChoices(all: Names, chosen: string[]): Choice[] {
  const byId = all.filter(({ id }) => chosen.includes(id)).map(({ id, name }) => ({ value: id, label: name }));
  const names = [...new Set(all.map(({ name }) => name))].map((name) => ({ value: name, label: name }));
  return [...names, ...byId];
}

/** Asks Jira only if `isWanted`. */
export function useJiraChoices(list: List, chosen: string[], isWanted = true): Choices {
  const { value, error } = useLoaded(async () => (isWanted ? admin('listJiraNames', { list }) : []), isWanted);
  return {
    choices: list === 'fields' ? fieldChoices(value ?? []) : nameChoices(value ?? [], chosen),
    isLoading: !value && !error,
    problem: error?.message,
  };
}

/** A project is chosen by its key, and may have been stored by its id. */
export function projectChoices(projects: Result<'getProjects'>, chosen: string[]): Choice[] {
  const choices = projects.map(({ id, key, name }) => ({
    value: chosen.includes(id) && !chosen.includes(key) ? id : key,
    label: name === key ? key : `${name} (${key})`,
  }));
  return [...new Map(choices.map((choice) => [choice.value, choice])).values()];
}

export function useProjectsNamed(keysOrIds: string[]): Result<'getProjects'> {
  return useLoaded(async () => (keysOrIds.length ? admin('getProjects', { keysOrIds }) : []), keysOrIds).value ?? [];
}

export function labelsOf(values: string[], choices: Choice[]): string[] {
  return values.map((value) => choices.find((choice) => choice.value === value)?.label ?? value);
}
