// An event as Jira's admin webhooks would send it. Pure.
import { isEdit, isStatusChange } from '../events/forge-events';
import type { Envelope } from '../model/message';
import { isObject, type JsonObject, listAt, textAt, valueAt } from '../platform/json';
import { asInJira, firstChangelog } from './jira-members';
import { toWikiMarkup } from './wiki-markup';

/** The event as part of which Jira reports this one, if it does. Forge reports a mention for a comment's edit too. */
export function reportedWithin(type: string, isCommentEdited: boolean): string | undefined {
  if (type === 'comment.mentioned') return isCommentEdited ? 'comment.updated' : 'comment.created';
  return ['issue.transitioned', 'issue.assigned', 'issue.mentioned'].includes(type) ? 'issue.updated' : undefined;
}

const IRREGULAR_NAMES: ReadonlyMap<string, string> = new Map([
  ['project.restored', 'project_restored_deleted'],
  ['project.unarchived', 'project_restored_archived'],
  ['version.archived', 'jira:version_updated'],
  ['version.unarchived', 'jira:version_updated'],
]);

const JIRA_NOUN = /^(issue|comment|issue_link|worklog|attachment|project|version|component|user|sprint|board)\./;
/** Added after 0.1.0, when programs could already post these names. A new noun of Jira's goes here. */
const SHARED_NOUN = /^issue_property\./;
/** Forge's names for what Jira's webhooks leave out or put elsewhere, and Hookline's own additions. */
const DROPPED = ['site', 'atlassianId', 'jiraEventTypeName', 'associatedUsers', 'associatedStatuses', 'transition'];
const REST_URL = /^https:\/\/[^/]+(?:\/ex\/jira\/[^/]+)?\/rest\/api\/3\//;
/** Jira's own word for an account that it no longer shows. */
const NO_NAME = 'Former user';

const isNameless = (value: unknown): value is JsonObject & { accountId: string } =>
  isObject(value) && typeof value.accountId === 'string' && value.displayName === undefined;

/** Replaces values from the top down. What `change` gives for a value is not looked into. */
function rewritten(value: unknown, change: (value: unknown, key: string) => unknown, key = ''): unknown {
  const changed = change(value, key);
  if (changed !== undefined) return changed;
  if (Array.isArray(value)) return value.map((item) => rewritten(item, change));
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, rewritten(member, change, name)]));
}

/** The members that reach the receiver, with the actor as `user`. */
function membersOf({ data }: Envelope): JsonObject {
  const accountId = textAt(data, 'atlassianId');
  const kept = Object.entries(data).filter(([name]) => !DROPPED.includes(name));
  return { ...(accountId ? { user: { accountId } } : {}), ...Object.fromEntries(kept) };
}

/** Forge names people by id alone, and receivers read `displayName`. */
export function namelessAccountsIn(event: Envelope): string[] {
  const accountIds: string[] = [];
  rewritten(membersOf(event), (value) => {
    if (isNameless(value)) accountIds.push(value.accountId);
  });
  return accountIds;
}

export function toJiraBody(event: Envelope, users: ReadonlyMap<string, JsonObject>, isPosted = false): JsonObject {
  const type = reportedWithin(event.type, isEdit(event.data.comment)) ?? event.type;
  const site = textAt(event.data, 'site', 'url') ?? '';
  const api = `${site}/rest/api/2/`;
  const isJiras = JIRA_NOUN.test(type) || (!isPosted && SHARED_NOUN.test(type));
  const given = isJiras ? asInJira(membersOf(event), site) : membersOf(event);
  const members = rewritten(given, (value, key) => {
    if (isObject(value) && value.type === 'doc' && Array.isArray(value.content)) return toWikiMarkup(value);
    if (key === 'self' && typeof value === 'string') return value.replace(REST_URL, api);
    if (!isNameless(value)) return undefined;
    const self = `${api}user?accountId=${encodeURIComponent(value.accountId)}`;
    return { displayName: NO_NAME, ...users.get(value.accountId), ...value, self };
  }) as JsonObject;
  return {
    timestamp: Date.parse(event.timestamp),
    webhookEvent: isJiras ? webhookEventOf(type) : `hookline:${type}`,
    ...(type.startsWith('issue.') ? { issue_event_type_name: issueEventOf(type, event.data) } : {}),
    ...(type.startsWith('issue_link.') ? { issueLink: asIssueLink(members) } : withLinks(members, api)),
    ...(type === 'issue.created' ? { changelog: asChangelog(members.changelog ?? firstChangelog(members.issue)) } : {}),
    ...(type === 'issue.updated' ? { changelog: asChangelog(members.changelog) } : {}),
  };
}

function webhookEventOf(type: string): string {
  const name = type.replace('issue_link', 'issuelink').replace('.', '_');
  return IRREGULAR_NAMES.get(type) ?? (/^(issue|version)\./.test(type) ? `jira:${name}` : name);
}

/** Receivers take `issue_assigned` to mean that the assignee is the only change, so a merged event is named by its items. */
function issueEventOf(type: string, data: JsonObject): string {
  const given = data.coalesced ? undefined : textAt(data, 'jiraEventTypeName');
  if (given || type !== 'issue.updated') return given ?? type.replace('.', '_');
  const items = listAt(data, 'changelog', 'items');
  if (items.some(isStatusChange)) return 'issue_generic';
  return items.length === 1 && textAt(items[0], 'field') === 'assignee' ? 'issue_assigned' : 'issue_updated';
}

/** Receivers find the site's address, and a comment's issue, in `self`. */
function withLinks(members: JsonObject, api: string): JsonObject {
  const issue = `issue/${textAt(members, 'issue', 'id') ?? textAt(members, 'worklog', 'issueId')}`;
  const paths: Record<string, string> = {
    issue: 'issue',
    comment: `${issue}/comment`,
    worklog: `${issue}/worklog`,
    attachment: 'attachment',
    project: 'project',
    version: 'version',
    component: 'component',
  };
  const linked = Object.entries(paths).flatMap(([name, path]) => {
    const member = members[name];
    return isObject(member) ? [[name, { ...member, self: `${api}${path}/${textAt(member, 'id')}` }]] : [];
  });
  const body: JsonObject = { ...members, ...Object.fromEntries(linked) };
  const author = valueAt(body, 'comment', 'author');
  if (author) body.comment = { updateAuthor: author, ...(body.comment as JsonObject) };
  return body;
}

/** Jira gives these ids as numbers. */
function asIssueLink({ user: _user, ...link }: JsonObject): unknown {
  return rewritten(link, (value, key) =>
    /^id$|Id$/.test(key) && typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : undefined,
  );
}

/** Jira gives all four sides of an item, and Forge only those that it has. */
function asChangelog(changelog: unknown): JsonObject {
  const items = listAt(changelog, 'items').filter(isObject);
  return {
    ...(isObject(changelog) ? changelog : {}),
    items: items.map((item) => ({ from: null, fromString: null, to: null, toString: null, ...item })),
  };
}
