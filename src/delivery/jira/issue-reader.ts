// One read of an issue serves every endpoint and stage that a worker has it for.
import type { EndpointOptions } from '../../model/endpoint';
import { chunk, groupBy, unique } from '../../platform/collections';
import { JiraError } from '../../platform/jira';
import { fetchIssuesById, ISSUES_A_FETCH, type JiraIssue } from '../../platform/jira-search';
import type { JsonObject } from '../../platform/json';
import { SECOND } from '../../platform/time';
import type { Waiting } from '../sql/waiting';
import { askJira } from './retry';

/** What filters, names and URLs need. Jira charges by the issue, so every read has them all. */
const USUAL_FIELDS = [
  'security',
  'priority',
  'project',
  'issuetype',
  'status',
  'summary',
  'assignee',
  'reporter',
  'creator',
];
const ALL_FIELDS = '*all';
/** Jira's own webhooks leave these out of all the fields. */
export const LONG_FIELDS = ['comment', 'worklog'];
/** Long enough for the stages of one event to follow each other. */
const KEPT_MS = 3 * SECOND;

export type FetchedIssue = JiraIssue & { fields: JsonObject };
/** By issue id. An issue that is deleted, or hidden from the app, has nothing. */
export type IssuesById = Map<string, FetchedIssue | JiraError | undefined>;

export interface Need {
  issueId: string;
  /** The events that it is read for. A read that began before they were known may not show them, and is not used. */
  occasion?: string;
  options?: Pick<EndpointOptions, 'fields' | 'format'>;
}

export function occasionOf({ messageId, carried }: Pick<Waiting, 'messageId' | 'carried'>): string {
  return `${messageId}+${carried}`;
}

interface Entry {
  occasions: Set<string | undefined>;
  fields: Set<string>;
  keptUntil: number;
  read?: Promise<IssuesById>;
}

export class IssueReader {
  readonly #entries = new Map<string, Entry>();

  /** Has the next read of each issue bring what these need too. */
  expect(needs: Need[]): void {
    const now = Date.now();
    for (const [id, { keptUntil }] of this.#entries) if (keptUntil < now) this.#entries.delete(id);
    for (const { issueId, occasion, options } of needs) {
      const entry = this.#entries.get(issueId) ?? { occasions: new Set(), fields: new Set(), keptUntil: 0 };
      const fields = options?.format === 'jira' ? [ALL_FIELDS, ...(options.fields ?? [])] : (options?.fields ?? []);
      if (entry.read && entry.occasions.has(occasion) && fields.every((field) => entry.fields.has(field))) continue;
      entry.occasions.add(occasion);
      for (const field of fields) entry.fields.add(field);
      this.#entries.set(issueId, { ...entry, read: undefined, keptUntil: now + KEPT_MS });
    }
  }

  async read(needs: Need[]): Promise<IssuesById> {
    this.expect(needs);
    const wanted = unique(needs.map(({ issueId }) => issueId)).map((id): [string, Entry] => [
      id,
      this.#entries.get(id) as Entry,
    ]);
    const unread = wanted.filter(([, { read }]) => !read);
    // Large fields are not fetched for the issues that happen to be read beside one that needs them.
    const kindOf = ([, { fields }]: [string, Entry]): string =>
      String([ALL_FIELDS, ...LONG_FIELDS].map((id) => fields.has(id)));
    for (const alike of groupBy(unread, kindOf).values()) start(new Map(alike));
    const reads = wanted.map(async ([id, { read }]) => [id, (await read)?.get(id)] as const);
    return new Map(await Promise.all(reads));
  }
}

/** A fault is given to those that are waiting for the read, and is not kept. */
function start(entries: Map<string, Entry>): void {
  const fields = unique([...entries.values()].flatMap((entry) => [...entry.fields]));
  const finish = (found?: IssuesById): void => {
    for (const [id, entry] of entries)
      entry.keptUntil = !found || found.get(id) instanceof JiraError ? 0 : Date.now() + KEPT_MS;
  };
  const read = fetchIssues([...entries.keys()], fields);
  read.then(finish, () => finish());
  for (const entry of entries.values()) Object.assign(entry, { read, keptUntil: Infinity });
}

async function fetchIssues(issueIds: string[], wanted: string[]): Promise<IssuesById> {
  const unwanted = wanted.includes(ALL_FIELDS) ? LONG_FIELDS.filter((id) => !wanted.includes(id)) : [];
  const fields = unique([...USUAL_FIELDS, ...wanted, ...unwanted.map((id) => `-${id}`)]);
  const found: IssuesById = new Map();
  const fault = await askJira(async () => {
    for (const ids of chunk(issueIds, { rows: ISSUES_A_FETCH })) {
      const { issues, unreadable } = await fetchIssuesById(ids, fields, wanted.some(isCustomField));
      for (const id of ids) found.set(id, unreadable.get(id));
      for (const issue of issues) found.set(issue.id, { ...issue, fields: issue.fields ?? {} });
    }
  });
  for (const id of issueIds) if (fault && !found.has(id)) found.set(id, fault);
  return found;
}

export const isCustomField = (fieldId: string): boolean => fieldId.startsWith('customfield_');
