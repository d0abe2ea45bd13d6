import type { Endpoint, EndpointOptions } from '../model/endpoint';
import { type Envelope, JIRA_APP_ID } from '../model/message';
import { unique } from '../platform/collections';
import { JiraError } from '../platform/jira';
import { UnreadableIssueError } from '../platform/jira-search';
import { isObject, type JsonObject, listAt, parsedOrNothing, textAt } from '../platform/json';
import { clip } from '../platform/text';
import { namelessAccountsIn, toJiraBody } from '../transform/jira-format';
import type { Assignment } from './assignment';
import { fetchIssueFields, fetchUsers } from './jira-reads';
import { askJira } from './jira-retry';

/** Jira's own webhooks leave these two out as well. */
const ALL_FIELDS = ['*all', '-comment', '-worklog'];

/** A default body on its way to an endpoint. */
export interface Draft extends Pick<EndpointOptions, 'fields' | 'format'> {
  body: string;
  isBatch: boolean;
  asksJira: boolean;
  /** The issues that its messages were stored under. An id in an example or a posted payload is not fetched. */
  issueIds: (string | null)[];
}

/** The other applications get nothing of the site's. */
export function mayAskJira({ appId }: Pick<Endpoint, 'appId'>): boolean {
  return appId === JIRA_APP_ID;
}

export function fetchesFields({ row, endpoint }: Assignment): boolean {
  return (
    mayAskJira(endpoint) && endpoint.options.fields !== null && row.subject !== null && row.type !== 'issue.deleted'
  );
}

export function isEnrichedByJira(assignment: Assignment): boolean {
  const { endpoint } = assignment;
  return fetchesFields(assignment) || (mayAskJira(endpoint) && endpoint.options.format === 'jira');
}

interface Opened {
  draft: Draft;
  root: unknown;
  /** Those of its events that have an issue to fetch. */
  withIssue: Envelope[];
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
  const nameless = inJiraFormat.flatMap(namelessIn);
  const users = nameless.length > 0 ? await askJira(() => fetchUsers(nameless)) : new Map<string, JsonObject>();
  return opened.map((each) => {
    const { draft, root, withIssue, fault } = each;
    if (fault) return fault;
    if (draft.format !== 'jira' || !isEnvelope(root)) return withIssue.length > 0 ? JSON.stringify(root) : draft.body;
    if (users instanceof JiraError && namelessIn(each).length > 0) return users;
    return JSON.stringify(toJiraBody(root, users instanceof JiraError ? new Map() : users));
  });
}

function namelessIn({ draft, root, fault }: Opened): string[] {
  return draft.asksJira && !fault && isEnvelope(root) ? namelessAccountsIn(root) : [];
}

function open(draft: Draft): Opened {
  const fetches = draft.asksJira && (draft.fields !== null || draft.format === 'jira');
  const root = fetches || draft.format === 'jira' ? parsedOrNothing(draft.body) : undefined;
  const events = (draft.isBatch ? listAt(root, 'data', 'events') : [root]).filter(isEnvelope);
  const hasIssue = (event: Envelope): boolean =>
    event.type !== 'issue.deleted' && draft.issueIds.includes(issueIdOf(event));
  return { draft, root, withIssue: fetches ? events.filter(hasIssue) : [] };
}

function isEnvelope(value: unknown): value is Envelope {
  return (
    isObject(value) && typeof value.type === 'string' && typeof value.timestamp === 'string' && isObject(value.data)
  );
}

const issueIdOf = ({ data }: Envelope): string => textAt(data, 'issue', 'id') ?? '';

/** One fetch serves several endpoints, and each gets only the fields that it asked for. */
async function addFields(opened: Opened[], fieldIds: string[]): Promise<void> {
  const issueIds = opened.flatMap(({ withIssue }) => withIssue.map(issueIdOf));
  if (issueIds.length === 0) return;
  const fetched = await askJira(() => fetchIssueFields(issueIds, fieldIds));
  for (const each of opened) {
    for (const event of each.withIssue) {
      const fields = fetched instanceof JiraError ? fetched : (fetched.get(issueIdOf(event)) ?? {});
      if (!(fields instanceof JiraError)) mergeFields(event, fields, each.draft);
      // A batch's other events do not wait for one issue.
      else if (each.draft.isBatch && fields instanceof UnreadableIssueError)
        event.data.fieldsError = clip(fields.message, 500);
      else each.fault = fields;
    }
  }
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
