// What a site's projects, fields, statuses, issue types and priorities are called.
import { route } from '@forge/api';
import { chunk } from './collections';
import { callJira } from './jira';

export interface Named {
  id: string;
  name: string;
}

export interface NamedProject extends Named {
  key: string;
}

/** Each comes whole, with the scope `read:jira-work`. Their paged successors need a scope for managing Jira. */
const LISTS = {
  fields: () => route`/rest/api/3/field`,
  statuses: () => route`/rest/api/3/status`,
  issueTypes: () => route`/rest/api/3/issuetype`,
  priorities: () => route`/rest/api/3/priority`,
};

export type NameList = keyof typeof LISTS;
export const NAME_LISTS = Object.keys(LISTS) as NameList[];

export async function fetchNames(list: NameList): Promise<Named[]> {
  return (await callJira<Named[]>(LISTS[list]())).map(({ id, name }) => ({ id: String(id), name }));
}

/** Jira takes this many keys or ids in one search. */
const PROJECTS_A_CALL = 50;

async function projectPage(parameters: string[][]): Promise<NamedProject[]> {
  const query = new URLSearchParams([...parameters, ['maxResults', String(PROJECTS_A_CALL)]] as [string, string][]);
  const { values } = await callJira<{ values: NamedProject[] }>(route`/rest/api/3/project/search?${query}`);
  return values.map(({ id, key, name = key }) => ({ id: String(id), key, name }));
}

/** The first of those whose key or name holds the text. */
export function searchProjects(text: string): Promise<NamedProject[]> {
  return projectPage(text ? [['query', text]] : []);
}

export async function fetchNamedProjects(keysOrIds: string[]): Promise<NamedProject[]> {
  const isId = (value: string): boolean => /^\d{1,15}$/.test(value);
  const ids = keysOrIds.filter(isId).map((id) => ['id', id]);
  const keys = keysOrIds.filter((value) => !isId(value)).map((key) => ['keys', key]);
  const found: NamedProject[] = [];
  for (const batch of [ids, keys].flatMap((parameters) => chunk(parameters, { rows: PROJECTS_A_CALL })))
    found.push(...(await projectPage(batch)));
  return found;
}
