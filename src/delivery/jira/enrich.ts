import { BATCH_SUBJECT } from '../../model/delivery';
import type { Endpoint, EndpointOptions } from '../../model/endpoint';
import { AUTOMATION_TYPE, type Envelope, JIRA_APP_ID } from '../../model/message';
import { isPassing } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { UnreadableIssueError } from '../../platform/jira-search';
import { fetchUsers } from '../../platform/jira-users';
import { isObject, type JsonObject, listAt, textAt, valueAt } from '../../platform/json';
import { openJson } from '../../platform/long-numbers';
import { clip } from '../../platform/text';
import { namelessAccountsIn, toJiraBody } from '../../transform/jira-format';
import { PRESETS, type Preset } from '../../transform/presets';
import type { Assignment } from '../assignment';
import { type FetchedIssue, IssueReader, type IssuesById, isCustomField, LONG_FIELDS, type Need } from './issue-reader';
import { addNamedIssues, idsToName, isSparse, issueIdOf, lacksIssue } from './named-issues';
import { askJira } from './retry';

/** A default body on its way to an endpoint. */
export interface Draft extends Pick<EndpointOptions, 'fields' | 'format'> {
  preset?: EndpointOptions['preset'];
  body: string;
  isBatch: boolean;
  asksJira: boolean;
  isPosted?: boolean;
  /** The issues that its messages were stored under. An id in an example or a posted payload is not fetched. */
  issueIds: (string | null)[];
  occasion?: Need['occasion'];
}

/** The other applications get nothing of the site's. */
export function mayAskJira({ appId }: Pick<Endpoint, 'appId'>): boolean {
  return appId === JIRA_APP_ID;
}

const takesFields = (type: string): boolean => type !== 'issue.deleted' && type !== AUTOMATION_TYPE;

export function fetchesFields({ row, endpoint }: Assignment): boolean {
  const hasIssue = row.subject === BATCH_SUBJECT || (row.subject !== null && takesFields(row.type));
  return mayAskJira(endpoint) && endpoint.options.fields !== null && hasIssue;
}

const needsOf = ({ preset, format }: Pick<Draft, 'preset' | 'format'>): Preset['needs'] =>
  preset && format !== 'jira' ? PRESETS[preset].needs : undefined;

export function isEnrichedByJira(assignment: Assignment): boolean {
  const { row, endpoint } = assignment;
  const { options } = endpoint;
  const mayLackNames = needsOf(options) !== undefined && (options.batch !== null || isSparse(row.type));
  return fetchesFields(assignment) || (mayAskJira(endpoint) && (options.format === 'jira' || mayLackNames));
}

interface Opened {
  draft: Draft;
  root: unknown;
  write(root: unknown): string;
  /** Those of its events that have an issue to fetch. */
  withIssue: Envelope[];
  /** The users that its events are about and that have no name, where names are shown. */
  people: JsonObject[];
  /** Why it did not get its fields. */
  fault?: JiraError;
}

/**
 * Adds the fields that each draft asks for and puts it in its format. Gives the bodies in the same order, with
 * Jira's fault in place of each one that it concerns.
 */
export async function enrich(drafts: Draft[], issues = new IssueReader()): Promise<(string | JiraError)[]> {
  const opened = drafts.map(open);
  const fetched = await issues.read(opened.flatMap(issuesFor));
  for (const each of opened) addFields(each, fetched);
  const users = await usersOf(opened.flatMap(namelessIn), fetched);
  return opened.map((each) => {
    const { draft, root, write, withIssue, people, fault } = each;
    if (fault) return fault;
    for (const person of people) {
      if (!(users instanceof JiraError)) person.displayName = users.get(String(person.accountId))?.displayName;
      else if (isPassing(users)) return users;
    }
    if (draft.format !== 'jira' || !isEnvelope(root))
      return withIssue.length + people.length > 0 ? write(root) : draft.body;
    if (users instanceof JiraError && namelessIn(each).length > 0) return users;
    return write(toJiraBody(root, users instanceof JiraError ? new Map() : users, draft.isPosted));
  });
}

/** Jira is not asked about the people whom the issues have named already. */
async function usersOf(accountIds: string[], fetched: IssuesById): Promise<Map<string, JsonObject> | JiraError> {
  const people = [...fetched.values()].flatMap((issue) =>
    ['assignee', 'reporter', 'creator'].map((role) => valueAt(issue, 'fields', role)),
  );
  const named = people.filter(isObject).filter(({ displayName }) => displayName !== undefined);
  const known = new Map(named.map((person) => [String(person.accountId), person]));
  const unknown = accountIds.filter((accountId) => !known.has(accountId));
  const users = unknown.length > 0 ? await askJira(() => fetchUsers(unknown)) : [];
  return users instanceof JiraError ? users : new Map([...known, ...users]);
}

function namelessIn({ draft, root, people, fault }: Opened): string[] {
  if (draft.format !== 'jira') return people.map(({ accountId }) => String(accountId));
  return draft.asksJira && !fault && isEnvelope(root) ? namelessAccountsIn(root) : [];
}

function open(draft: Draft): Opened {
  const fetches = draft.asksJira && (draft.fields !== null || draft.format === 'jira');
  const needs = draft.asksJira ? needsOf(draft) : undefined;
  const { value: root, write } = openJson(fetches || needs || draft.format === 'jira' ? draft.body : 'null');
  const events = (draft.isBatch ? listAt(root, 'data', 'events') : [root]).filter(isEnvelope);
  const hasIssue = (event: Envelope): boolean => takesFields(event.type) && draft.issueIds.includes(issueIdOf(event));
  // Jira's own webhooks give a worklog, an attachment or a link without its issue.
  const isFetched = (event: Envelope): boolean =>
    draft.format === 'jira'
      ? fetches && isObject(event.data.issue)
      : fetches || (needs !== undefined && lacksIssue(event));
  const people = events
    .map(({ type, data }) => (needs === 'names' && type.startsWith('user.') ? data.user : undefined))
    .filter(isObject)
    .filter((user) => user.displayName === undefined);
  return { draft, root, write, people, withIssue: events.filter(hasIssue).filter(isFetched) };
}

function isEnvelope(value: unknown): value is Envelope {
  return (
    isObject(value) && typeof value.type === 'string' && typeof value.timestamp === 'string' && isObject(value.data)
  );
}

const showsNames = ({ draft }: Opened): boolean => needsOf(draft) === 'names';

function issuesFor(opened: Opened): Need[] {
  const { draft, withIssue } = opened;
  return [
    ...withIssue.map((event) => ({ issueId: issueIdOf(event), occasion: draft.occasion, options: draft })),
    ...(showsNames(opened) ? withIssue.flatMap(idsToName) : []).map((issueId) => ({
      issueId,
      occasion: draft.occasion,
    })),
  ];
}

/** One read serves several endpoints, and each gets only the fields that it asked for. */
function addFields(opened: Opened, fetched: IssuesById): void {
  const { draft } = opened;
  for (const event of opened.withIssue) {
    const issue = fetched.get(issueIdOf(event));
    if (issue instanceof JiraError) noteFault(opened, event, issue);
    else if (issue) {
      addNamedIssues(event, fetched, showsNames(opened));
      mergeFields(event, issue.fields, draft);
      if (showsNames(opened) && draft.fields?.some(isCustomField)) event.data.fieldNames = namesOf(issue, draft.fields);
    }
  }
}

function noteFault(opened: Opened, event: Envelope, fault: JiraError): void {
  const { fields, format, isBatch } = opened.draft;
  const isUnreadable = fault instanceof UnreadableIssueError;
  // A preset can do with the issue's id, so it waits only for an outage.
  if (fields === null && format !== 'jira' && (isUnreadable || !isPassing(fault))) return;
  // A batch's other events do not wait for one issue.
  if (isBatch && isUnreadable) event.data.fieldsError = clip(fault.message, 500);
  else opened.fault = fault;
}

function namesOf({ names }: FetchedIssue, fieldIds: string[]): JsonObject {
  return Object.fromEntries(fieldIds.filter(isCustomField).map((id) => [id, textAt(names, id)]));
}

function mergeFields({ data }: Envelope, fetched: JsonObject, draft: Draft): void {
  const issue = data.issue as JsonObject;
  const own = isObject(issue.fields) ? issue.fields : {};
  const added = Object.entries(fetched)
    .filter(([id]) => (draft.format === 'jira' ? !LONG_FIELDS.includes(id) : draft.fields?.includes(id)))
    .map(([id, now]) => [id, Object.hasOwn(own, id) ? filledOut(own[id], now) : now]);
  issue.fields = { ...own, ...Object.fromEntries(added) };
}

/** The event tells how things stood then and Jira how they stand now, so Jira only adds detail to the same value. */
function filledOut(then: unknown, now: unknown): unknown {
  const identityOf = (value: unknown): string | undefined => textAt(value, 'accountId') ?? textAt(value, 'id');
  const isSame = identityOf(then) !== undefined && identityOf(then) === identityOf(now);
  return isSame ? { ...(now as JsonObject), ...(then as JsonObject) } : then;
}
