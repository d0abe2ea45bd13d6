import { getAppContext } from '@forge/api';
import type { Page } from '../../store/driver/paging';
import { type DeletionReason, type Note, type SentState, standingOf } from './types';

/** What an admin may know of a note. */
export interface NoteRecord
  extends Pick<
    Note,
    'id' | 'issueKey' | 'projectKey' | 'senderId' | 'recipientId' | 'wrongKeys' | 'createdAt' | 'expiresAt' | 'endedAt'
  > {
  state: SentState;
  deletionReason: DeletionReason | null;
}

/** What its sender and its recipient may know. */
export interface NoteView extends NoteRecord, Pick<Note, 'title' | 'format'> {
  /** Where the recipient opens it, on the Jira site. */
  path: string;
}

export function recordOf(note: Note): NoteRecord {
  const { id, issueKey, projectKey, senderId, recipientId, wrongKeys, createdAt, expiresAt } = note;
  const { state, ...ending } = standingOf(note, Date.now());
  return {
    id,
    issueKey,
    projectKey,
    senderId,
    recipientId,
    wrongKeys,
    createdAt,
    expiresAt,
    ...ending,
    state: state as SentState,
  };
}

export function viewOf(note: Note): NoteView {
  const { title, format } = note;
  return { ...recordOf(note), title, format, path: viewPath(note.id) };
}

export function viewPath(id: string): string {
  const { appAri, environmentAri } = getAppContext();
  return `/jira/apps/${appAri.appId}/${environmentAri.environmentId}/view/${id}`;
}

export function pageOf<View>(page: Page<Note>, view: (note: Note) => View): Page<View> {
  return { ...page, rows: page.rows.map(view) };
}
