// Jira's tree has each value as it was typed. These find the ids that it stands for.
import type { FieldTest, PlannedField, PlannedValue } from '../../model/jql-plan';
import { chunk, groupBy, unique } from '../../platform/collections';
import { fetchNamedProjects, fetchNames, type Named, searchProjects } from '../../platform/jira-names';
import { fetchIssuesById, ISSUES_A_FETCH } from '../../platform/jira-search';
import { fetchUsers } from '../../platform/jira-users';
import { withKvs } from '../../platform/kvs';
import { wireBytes } from '../../platform/text';
import { MINUTE } from '../../platform/time';

/** Each team-managed project has its own "Done". Beyond these, the name alone tells. */
const IDS_A_VALUE = 10;
/** Each costs a request. Any more stay unresolved, and are left to Jira. */
const PROJECTS_BY_NAME = 50;
/** A list costs a point for each of its entries, and the form asks again at every change. */
const KEPT_LIST = { ms: 10 * MINUTE, bytes: 100_000 };

type Resolved = Omit<PlannedValue, 'text'>;
type Resolver = (texts: string[]) => Promise<(text: string) => Resolved>;

export const isNumber = (text: string): boolean => /^\d+$/.test(text);
export const isSameText = (a: string, b: string | undefined): boolean => a.toLowerCase() === b?.toLowerCase();

const projects: Resolver = async (texts) => {
  const byKey = await fetchNamedProjects(
    texts.filter((text) => /^\w{1,15}$/.test(text)).map((text) => text.toUpperCase()),
  );
  const withKey = (text: string): Named | undefined =>
    byKey.find(({ id, key }) => text === id || isSameText(text, key));
  const byName: Named[] = [];
  for (const name of texts.filter((text) => !withKey(text)).slice(0, PROJECTS_BY_NAME))
    byName.push(...(await searchProjects(name)));
  return (text) => {
    const [keyed, named] = [withKey(text), byName.find(({ name }) => isSameText(text, name))];
    return keyed ? { ids: [keyed.id] } : named ? { ids: [named.id], isName: true } : { ids: [] };
  };
};

function listed(list: 'statuses' | 'issueTypes'): Resolver {
  const idsIn = (all: Named[], text: string): string[] =>
    unique(all.flatMap(({ id, name }) => ((isNumber(text) ? text === id : isSameText(text, name)) ? id : [])));
  return async (texts) => {
    const key = `jira-names:${list}`;
    const kept = await withKvs((store) => store.get<{ at: number; all: Named[] }>(key));
    const isEnough = kept && kept.at > Date.now() - KEPT_LIST.ms && texts.every((text) => idsIn(kept.all, text).length);
    const all = isEnough ? kept.all : await fetchNames(list);
    if (!isEnough && wireBytes(all) <= KEPT_LIST.bytes)
      await withKvs((store) => store.set(key, { at: Date.now(), all }));
    return (text) => ({ ids: idsIn(all, text).slice(0, IDS_A_VALUE) });
  };
}

/** A key that an issue had before it was moved stays unresolved, since Jira answers with the present one. */
const issues: Resolver = async (texts) => {
  const found = new Map<string, string>();
  const keys = texts.filter((text) => /^[a-z]\w*-\d+$/i.test(text));
  for (const batch of chunk(keys, { rows: ISSUES_A_FETCH }))
    for (const { id, key } of (await fetchIssuesById(batch, ['project'])).issues) found.set(key, id);
  return (text) => ({ ids: isNumber(text) ? [String(BigInt(text))] : [found.get(text.toUpperCase()) ?? []].flat() });
};

/** A name or a mail address stays unresolved: several people can have it, and anyone can change it. */
const people: Resolver = async (texts) => {
  const users = await fetchUsers(texts);
  return (text) => ({ ids: users.has(text) ? [text] : [] });
};

const RESOLVERS: Record<PlannedField, Resolver> = {
  project: projects,
  issuetype: listed('issueTypes'),
  status: listed('statuses'),
  key: issues,
  assignee: people,
  reporter: people,
  creator: people,
};

/** Fills in the tests' values. Throws a JiraError. */
export async function resolveValues(tests: FieldTest[]): Promise<void> {
  for (const [resolver, own] of groupBy(tests, ({ field }) => RESOLVERS[field])) {
    const values = own.flatMap((test) => test.values);
    if (values.length === 0) continue;
    const resolve = await resolver(unique(values.map(({ text }) => text)));
    for (const value of values) Object.assign(value, resolve(value.text));
  }
}
