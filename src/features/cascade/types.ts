export type EntryKind = 'project' | 'issue' | 'version' | 'component' | 'comment' | 'worklog' | 'attachment';

/** Names a thing in Jira, as in `issue:10042`. */
export type EntryId = `${EntryKind}:${string}`;

/** What is known of one thing: no more than it takes to report its deletion. */
export interface IndexEntry {
  id: EntryId;
  parent: EntryId | null;
  /** The key of a project or an issue; the name of a version or a component. */
  label: string | null;
  /** When `parent` and `label` were true. The later word wins, whatever the order of arrival. */
  asOf: number;
  /** Jira never reuses an id, so once this is set it stays. */
  goneAt: number | null;
}

export function partsOf(id: EntryId): { kind: EntryKind; id: string } {
  const colon = id.indexOf(':');
  return { kind: id.slice(0, colon) as EntryKind, id: id.slice(colon + 1) };
}

export function canHaveChildren(id: EntryId): boolean {
  return ['project', 'issue'].includes(partsOf(id).kind);
}
