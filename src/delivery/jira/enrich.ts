import { BATCH_SUBJECT } from '../../model/delivery';
import type { Endpoint, EndpointOptions } from '../../model/endpoint';
import { AUTOMATION_TYPE, type Envelope, JIRA_APP_ID } from '../../model/message';
import { unique } from '../../platform/collections';
import { isPassing } from '../../platform/faults';
import { JiraError } from '../../platform/jira';
import { UnreadableIssueError } from '../../platform/jira-search';
import { isObject, type JsonObject, listAt, textAt } from '../../platform/json';
import { openJson } from '../../platform/long-numbers';
import { clip } from '../../platform/text';
import { namelessAccountsIn, toJiraBody } from '../../transform/jira-format';
import { PRESETS, type Preset } from '../../transform/presets';
import type { Assignment } from '../assignment';
import { addNamedIssues, fieldsToName, idsToName, isSparse, issueIdOf, lacksIssue } from './named-issues';
import { type FetchedIssue, fetchIssues, fetchUsers } from './reads';
import { askJira } from './retry';

/** Jira's own webhooks leave these two out as well. */
const ALL_FIELDS = ['*all', '-comment', '-worklog'];

/** A default body on its way to an endpoint. */
export interface Draft extends Pick<EndpointOptions, 'fields' | 'format'> {
  preset?: EndpointOptions['preset'];
  body: string;
  isBatch: boolean;
  asksJira: boolean;
  isPosted?: boolean;
  /** The issues that its messages were stored under. An id in an example or a posted payload is not fetched. */
  issueIds: (string | null)[];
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
export async function enrich(drafts: Draft[]): Promise<(string | JiraError)[]> {
  const opened = drafts.map(open);
  const inJiraFormat = opened.filter(({ draft }) => draft.format === 'jira');
  const standard = opened.filter(({ draft }) => draft.format !== 'jira');
  await addFields(standard, unique(standard.flatMap(({ draft }) => draft.fields ?? [])));
  await addFields(inJiraFormat, ALL_FIELDS);
  const nameless = opened.flatMap(namelessIn);
  const users = nameless.length > 0 ? await askJira(() => fetchUsers(nameless)) : new Map<string, JsonObject>();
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

/** One fetch serves several endpoints, and each gets only the fields that it asked for. */
async function addFields(opened: Opened[], fieldIds: string[]): Promise<void> {
  const wanting = opened.filter(({ withIssue }) => withIssue.length > 0);
  if (wanting.length === 0) return;
  const showsNames = ({ draft }: Opened): boolean => needsOf(draft) === 'names';
  const events = wanting.flatMap(({ withIssue }) => withIssue);
  const issueIds = [
    ...events.map(issueIdOf),
    ...wanting.filter(showsNames).flatMap(({ withIssue }) => withIssue.flatMap(idsToName)),
  ];
  const withNames = wanting.some((each) => showsNames(each) && each.draft.fields?.some(isCustom));
  const fetched = await askJira(() => fetchIssues(issueIds, unique([...fieldIds, ...fieldsToName(events)]), withNames));
  for (const each of wanting) {
    const { draft } = each;
    for (const event of each.withIssue) {
      const issue = fetched instanceof JiraError ? fetched : fetched.get(issueIdOf(event));
      if (issue instanceof JiraError) noteFault(each, event, issue);
      else if (issue && !(fetched instanceof JiraError)) {
        addNamedIssues(event, fetched, showsNames(each));
        mergeFields(event, issue.fields, draft);
        if (showsNames(each) && draft.fields?.some(isCustom)) event.data.fieldNames = namesOf(issue, draft.fields);
      }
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

const isCustom = (fieldId: string): boolean => fieldId.startsWith('customfield_');

function namesOf({ names }: FetchedIssue, fieldIds: string[]): JsonObject {
  return Object.fromEntries(fieldIds.filter(isCustom).map((id) => [id, textAt(names, id)]));
}

function mergeFields({ data }: Envelope, fetched: JsonObject, draft: Draft): void {
  const issue = data.issue as JsonObject;
  const own = isObject(issue.fields) ? issue.fields : {};
  const added = Object.entries(fetched)
    .filter(([id]) => draft.format === 'jira' || draft.fields?.includes(id))
    .map(([id, now]) => [id, Object.hasOwn(own, id) ? filledOut(own[id], now) : now]);
  issue.fields = { ...own, ...Object.fromEntries(added) };
}

/** The event tells how things stood then and Jira how they stand now, so Jira only adds detail to the same value. */
function filledOut(then: unknown, now: unknown): unknown {
  const identityOf = (value: unknown): string | undefined => textAt(value, 'accountId') ?? textAt(value, 'id');
  const isSame = identityOf(then) !== undefined && identityOf(then) === identityOf(now);
  return isSame ? { ...(now as JsonObject), ...(then as JsonObject) } : then;
}
