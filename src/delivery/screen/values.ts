// The filters on what changed, who changed it, and what kind of issue it is.
import { namesType } from '../../endpoints/subscription';
import { isStatusChange } from '../../events/forge-events';
import { unique } from '../../platform/collections';
import { listAt, textAt, valueAt } from '../../platform/json';
import { clip } from '../../platform/text';
import type { Candidate, Finding, Reason } from './types';

/** Jira's changelog gives these no field id, or not always. */
const FIELD_OF_NAME = new Map([
  ['component', 'components'],
  ['fix version', 'fixversions'],
  ['version', 'versions'],
  ['link', 'issuelinks'],
  ['issueparentassociation', 'parent'],
  ['key', 'issuekey'],
  ['worklogid', 'worklog'],
]);

export const changesIn = (data: unknown): unknown[] => listAt(data, 'changelog', 'items');

/** In lower case. */
export function fieldIdOf(item: unknown): string | undefined {
  const id = textAt(item, 'fieldId')?.toLowerCase();
  if (id || valueAt(item, 'fieldtype') === 'custom') return id;
  const name = textAt(item, 'field')?.toLowerCase();
  return FIELD_OF_NAME.get(name ?? '') ?? name;
}

export const isIssueGone = ({ type, data, isGone = false }: Candidate): boolean =>
  isGone || type === 'issue.deleted' || valueAt(data, 'cascaded') === true;

export function isAmong(wanted: string[], value: unknown): boolean {
  const [id, name] = [textAt(value, 'id'), textAt(value, 'name')?.toLowerCase()];
  return wanted.some((one) => one === id || one.toLowerCase() === name);
}

const newValueOf = (item: unknown): object => ({ id: textAt(item, 'to'), name: textAt(item, 'toString') });
const nameOf = (value: unknown): string => clip(textAt(value, 'name') ?? textAt(value, 'id') ?? 'not set', 100);
const either = (wanted: string[]): string => clip(wanted.join(' or '), 200);

function byChangedFields({ type, data, endpoint }: Candidate): Reason {
  const wanted = endpoint.options.changedFields;
  if (!wanted || type !== 'issue.updated') return undefined;
  const items = changesIn(data);
  if (items.some((item) => wanted.some((id) => id.toLowerCase() === fieldIdOf(item)))) return undefined;
  const names = unique(items.flatMap((item) => textAt(item, 'field') ?? textAt(item, 'fieldId') ?? []));
  return `Changed fields: the edit changed ${names.length ? `only ${clip(names.join(', '), 300)}` : 'no field'}.`;
}

function byStatus({ type, data, endpoint }: Candidate): Reason {
  const wanted = endpoint.options.toStatuses;
  if (!wanted || (type !== 'issue.updated' && type !== 'issue.transitioned')) return undefined;
  const [status] = changesIn(data).filter(isStatusChange).map(newValueOf);
  if (!status) return 'Moved to status: the edit did not change the status.';
  return isAmong(wanted, status) ? undefined : `Moved to status: it moved to ${nameOf(status)}, not ${either(wanted)}.`;
}

/** Events of worklogs and attachments may name only an author, who need not be the one that deletes them. */
export function actorOf(type: string, data: unknown): string | undefined {
  const item = type.endsWith('.deleted') ? undefined : valueAt(data, type.split('.')[0] ?? '');
  return (
    textAt(data, 'atlassianId') ?? textAt(item, 'updateAuthor', 'accountId') ?? textAt(item, 'author', 'accountId')
  );
}

/** It names nobody, since a reason outlasts the erasing of a closed account. */
export const BY_IGNORED_ACTOR = 'Ignored people: one of them caused this event.';

function byActor({ type, data, endpoint }: Candidate): Reason {
  return endpoint.options.ignoreActors?.includes(actorOf(type, data) ?? '') ? BY_IGNORED_ACTOR : undefined;
}

const ISSUE_FILTERS = [
  { option: 'issueTypes', field: 'issuetype', title: 'Issue types', noun: 'type' },
  { option: 'priorities', field: 'priority', title: 'Priorities', noun: 'priority' },
] as const;

function byIssueField(candidate: Candidate, { option, field, title, noun }: (typeof ISSUE_FILTERS)[number]): Finding {
  const { type, issueId, data, endpoint } = candidate;
  const wanted = endpoint.options[option];
  if (!wanted) return undefined;
  const judge = (value: unknown): Reason =>
    isAmong(wanted, value) ? undefined : `${title}: the issue's ${noun} is ${nameOf(value)}, not ${either(wanted)}.`;
  const change = changesIn(data).findLast((item) => fieldIdOf(item) === field);
  const own = change ? newValueOf(change) : valueAt(data, 'issue', 'fields', field);
  if (own !== undefined) return judge(own);
  if (issueId === null) return namesType(endpoint, type) ? undefined : `${title}: the event has no issue.`;
  if (isIssueGone(candidate)) {
    const unknown = `${title}: Jira cannot tell a deleted issue's ${noun}, and no earlier event of it passed the filters.`;
    return { about: 'earlier passes', decide: (hasPassed) => (hasPassed ? undefined : unknown) };
  }
  const unseen = `${title}: the issue is deleted, or hidden from Hookline.`;
  return { about: 'issue', id: issueId, decide: (fields) => (fields ? judge(fields[field]) : unseen) };
}

export function valueFindings(candidate: Candidate): Finding[] {
  const { isOnlyRestricted, isUnchecked } = candidate;
  if (isOnlyRestricted && !isUnchecked) return [];
  const ofIssue = ISSUE_FILTERS.map((filter) => byIssueField(candidate, filter));
  return isUnchecked ? ofIssue : [byActor(candidate), byStatus(candidate), byChangedFields(candidate), ...ofIssue];
}
