// The option `restricted`. What cannot be shown to be unrestricted is withheld.
import type { EndpointOptions } from '../../model/endpoint';
import { isObject, parsedOrNothing, textAt, valueAt } from '../../platform/json';
import { clip } from '../../platform/text';
import type { Candidate, Finding, Question, Reason } from './types';
import { changesIn, fieldIdOf, isIssueGone } from './values';

type Kind = 'comment' | 'worklog';

/** The log is searched by these beginnings, to judge the deletion of what was withheld. */
export const WITHHELD = 'Withheld: ';
export const SECURED = `${WITHHELD}the issue has the security level`;
const SERVICE_FILE = `${WITHHELD}a file in a service project may belong to an internal note.`;
const restrictedItem = (kind: Kind, item: unknown): string =>
  `${WITHHELD}${kind} ${clip(textAt(item, 'id') ?? 'without an id', 64)} is`;

function whySecured(level: unknown): Reason {
  if (level === null || level === undefined) return undefined;
  return `${SECURED} ${clip(textAt(level, 'name') ?? textAt(level, 'id') ?? 'that Jira did not name', 100)}.`;
}

function whyRestricted(kind: Kind, item: unknown): Reason {
  if (valueAt(item, 'jsdPublic') === false) return `${restrictedItem(kind, item)} an internal note.`;
  const visibility = valueAt(item, 'visibility');
  if (!visibility) return undefined;
  return `${restrictedItem(kind, item)} restricted to ${clip(textAt(visibility, 'value') ?? 'some people', 100)}.`;
}

function wasWithheld(issueId: string, beginning: string): Question {
  return { about: 'earlier reasons', id: issueId, decide: (all) => all.find((one) => one.startsWith(beginning)) };
}

/** For an event that still waits to be checked when its item is deleted. Jira can then no longer show the item. */
export function uncheckedReasons(data: unknown): string[] {
  return (['comment', 'worklog'] as const).flatMap((kind) => {
    const item = valueAt(data, kind);
    return item ? `${restrictedItem(kind, item)} deleted before Jira could tell whether it was restricted.` : [];
  });
}

function askSecurity(id: string): Question {
  const unseen = `${WITHHELD}the issue is deleted, or hidden from Hookline, so it may have a security level.`;
  return { about: 'issue', id, decide: (fields) => (fields ? whySecured(fields.security) : unseen) };
}

/** It has words of its own, since the reason is logged under the link's other issue. */
function askOfLinked(id: string | undefined): Finding {
  const reason = `${WITHHELD}the linked issue has a security level, or is deleted or hidden from Hookline.`;
  return (
    id && {
      about: 'issue',
      id,
      decide: (fields) => (!fields || fields.security ? reason : undefined),
    }
  );
}

function issueFindings(candidate: Candidate): Finding[] {
  const { issueId, data } = candidate;
  const change = changesIn(data).findLast((item) => fieldIdOf(item) === 'security');
  const given = { id: textAt(change, 'to'), name: textAt(change, 'toString') };
  const level = (given.id ?? given.name) ? given : valueAt(data, 'issue', 'fields', 'security');
  if (level !== undefined || issueId === null) return [whySecured(level)];
  if (!isIssueGone(candidate)) return [askSecurity(issueId), askOfLinked(textAt(data, 'destinationIssueId'))];
  const unknown = `${WITHHELD}Jira cannot tell whether a deleted issue had a security level, and no earlier event of it passed the filters.`;
  return [
    wasWithheld(issueId, SECURED),
    { about: 'earlier passes', decide: (hasPassed) => (hasPassed ? undefined : unknown) },
  ];
}

function itemFinding({ type, issueId, data }: Candidate, kind: Kind): Finding {
  const item = valueAt(data, kind);
  const reason = whyRestricted(kind, item);
  if (reason || !isObject(item) || issueId === null) return reason;
  if (type === `${kind}.deleted`) return wasWithheld(issueId, restrictedItem(kind, item));
  // Forge does not promise `visibility`, so its absence says nothing.
  if (item.visibility === null && (kind === 'worklog' || item.jsdPublic === true)) return undefined;
  const unseen = `${restrictedItem(kind, item)} hidden from Hookline, as a restricted one is, or has been deleted.`;
  return {
    about: kind,
    id: textAt(item, 'id') ?? '',
    decide: (found) => (found ? whyRestricted(kind, found) : unseen),
  };
}

/** Deleting a comment is also an edit of the issue, whose changelog quotes the comment. */
function quotedComment({ data }: Candidate): Reason {
  return changesIn(data).some((item) => fieldIdOf(item) === 'comment')
    ? `${WITHHELD}the edit quotes a deleted comment, which may have been restricted.`
    : undefined;
}

/** A file is attached before its comment is saved, so Jira cannot yet tell whether that will be an internal note. */
function fileFinding(candidate: Candidate): Finding {
  const { issueId, data } = candidate;
  const namesFile = valueAt(data, 'attachment') || changesIn(data).some((item) => fieldIdOf(item) === 'attachment');
  if (!namesFile || issueId === null) return undefined;
  const judge = (fields: unknown): Reason =>
    textAt(fields, 'project', 'projectTypeKey') === 'service_desk' ? SERVICE_FILE : undefined;
  if (textAt(data, 'issue', 'fields', 'project', 'projectTypeKey')) return judge(valueAt(data, 'issue', 'fields'));
  if (isIssueGone(candidate)) return wasWithheld(issueId, SERVICE_FILE);
  return { about: 'issue', id: issueId, isOfItem: true, decide: judge };
}

export function restrictionFindings(candidate: Candidate): Finding[] {
  if (candidate.endpoint.options.restricted !== 'withhold') return [];
  return [
    ...issueFindings(candidate),
    itemFinding(candidate, 'comment'),
    itemFinding(candidate, 'worklog'),
    quotedComment(candidate),
    fileFinding(candidate),
  ];
}

export function fetchesRestrictable({ restricted, fields }: EndpointOptions): boolean {
  return restricted === 'withhold' && (fields?.some((id) => id === 'comment' || id === 'worklog') ?? false);
}

/** Takes the restricted items out of the fields `comment` and `worklog`. A body that has none keeps its bytes. */
export function withoutRestrictedItems(body: string, { restricted }: EndpointOptions): string {
  if (restricted !== 'withhold' || !/"(comments|worklogs)":/.test(body)) return body;
  let removed = 0;
  const sift = (name: string, field: unknown): unknown => {
    const items = name === 'comment' || name === 'worklog' ? valueAt(field, `${name}s`) : undefined;
    if (!Array.isArray(items)) return field;
    const kept = items.filter((item) => !whyRestricted(name as Kind, item));
    removed += items.length - kept.length;
    return { ...(field as object), [`${name}s`]: kept };
  };
  const sifted = parsedOrNothing(body, (text) => JSON.parse(text, sift));
  return removed > 0 ? JSON.stringify(sifted) : body;
}
