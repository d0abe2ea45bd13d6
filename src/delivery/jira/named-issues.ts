// Forge's events about a worklog, an attachment or a link give an issue's id and nothing else of it.
import type { Envelope } from '../../model/message';
import { JiraError } from '../../platform/jira';
import { type JsonObject, textAt } from '../../platform/json';
import type { FetchedIssue, IssuesById } from './issue-reader';

const NAMING_FIELDS = ['summary', 'issuetype', 'project', 'status'];
const ID_PATHS = [['issue', 'id'], ['worklog', 'issueId'], ['attachment', 'issueId'], ['sourceIssueId'], ['issueId']];

/** Whether events of this type may give their subject by id alone. */
export function isSparse(type: string): boolean {
  return /^(worklog|attachment|issue_link|issue_property|user)\./.test(type);
}

export function issueIdOf({ data }: Envelope): string {
  return ID_PATHS.map((path) => textAt(data, ...path)).find(Boolean) ?? '';
}

export function lacksIssue({ type, data }: Envelope): boolean {
  return isSparse(type) && textAt(data, 'issue', 'fields', 'summary') === undefined;
}

/** The other end of a link. */
export function idsToName({ data }: Envelope): string[] {
  const id = textAt(data, 'destinationIssueId');
  return id ? [id] : [];
}

export function addNamedIssues(event: Envelope, fetched: IssuesById, withDestination: boolean): void {
  const [source, destination] = [issueIdOf(event), ...idsToName(event)].map((id) => {
    const issue = fetched.get(id);
    return issue instanceof JiraError ? undefined : issue;
  });
  if (!source || !lacksIssue(event)) return;
  const own = event.data.issue as Partial<FetchedIssue> | undefined;
  event.data.issue = { ...named(source), ...own, fields: { ...named(source).fields, ...own?.fields } };
  if (!withDestination || !destination) return;
  // The endpoint's filters were applied to the source alone, so they vouch for no other project or security level.
  const projectOf = ({ fields }: FetchedIssue): string | undefined => textAt(fields, 'project', 'id');
  const isAlike = projectOf(source) === projectOf(destination) && !destination.fields.security;
  event.data.destinationIssue = isAlike ? named(destination) : { id: destination.id, key: destination.key };
}

function named({ id, key, fields }: FetchedIssue): { id: string; key: string; fields: JsonObject } {
  return { id, key, fields: Object.fromEntries(NAMING_FIELDS.map((name) => [name, fields[name]])) };
}
