import type { MessageHead } from '../../model/message';
import { textAt, valueAt } from '../../platform/json';
import { clip } from '../../platform/text';
import type { EntryId, EntryKind, IndexEntry } from './types';

const PARENT_KINDS = {
  issue: 'project',
  version: 'project',
  component: 'project',
  comment: 'issue',
  worklog: 'issue',
  attachment: 'issue',
} as const;

export type ChildKind = keyof typeof PARENT_KINDS;

const LABELS: Partial<Record<EntryKind, string>> = { issue: 'key', version: 'name', component: 'name' };

const entryId = (kind: EntryKind, id: string): EntryId => `${kind}:${clip(id, 64)}`;

/** Reads a thing as Jira's events and its REST API give it. Nothing for one with no id. */
export function entriesOf(
  kind: ChildKind,
  things: unknown[],
  parentId: string | null | undefined,
  asOf: number,
): IndexEntry[] {
  const parent = parentId ? entryId(PARENT_KINDS[kind], parentId) : null;
  const member = LABELS[kind];
  return things.flatMap((thing) => {
    const [id, label] = [textAt(thing, 'id'), member && textAt(thing, member)];
    return id ? [{ id: entryId(kind, id), parent, label: label ? clip(label, 255) : null, asOf, goneAt: null }] : [];
  });
}

/** Every event of an issue tells where the issue is, so a move needs no reading of its changelog. */
export function entriesInHead({
  type,
  issueId,
  issueKey,
  projectId,
  projectKey,
  occurredAt,
}: MessageHead): IndexEntry[] {
  if (type === 'project.deleted' && projectId)
    return [
      {
        id: entryId('project', projectId),
        parent: null,
        label: projectKey ?? null,
        asOf: occurredAt,
        goneAt: occurredAt,
      },
    ];
  const isDeleted = type === 'issue.deleted';
  const issues =
    issueKey || isDeleted ? entriesOf('issue', [{ id: issueId, key: issueKey }], projectId, occurredAt) : [];
  return issues.map((entry) => ({ ...entry, goneAt: isDeleted ? occurredAt : null }));
}

export type PayloadHead = Pick<MessageHead, 'id' | 'bytes' | 'type' | 'issueId' | 'projectId' | 'occurredAt'>;

/** The kind of child whose id only this event's payload tells. */
export function kindInPayload(type: string): ChildKind | undefined {
  const [noun = '', verb] = type.split('.');
  return noun !== 'issue' && verb !== 'mentioned' && Object.hasOwn(PARENT_KINDS, noun)
    ? (noun as ChildKind)
    : undefined;
}

export function entriesInPayload({ type, issueId, projectId, occurredAt }: PayloadHead, payload: string): IndexEntry[] {
  const kind = kindInPayload(type);
  if (!kind) return [];
  const parentId = PARENT_KINDS[kind] === 'issue' ? issueId : projectId;
  const goneAt = /\.(deleted|merged)$/.test(type) ? occurredAt : null;
  const thing = valueAt(JSON.parse(payload), 'data', kind);
  return entriesOf(kind, [thing], parentId, occurredAt).map((entry) => ({ ...entry, goneAt }));
}
