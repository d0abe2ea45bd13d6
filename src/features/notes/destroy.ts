// Notes that lose their issue or one of their two people.
import type { MessageObserver } from '../../model/feature';
import type { JobKind } from '../../model/job';
import type { MessageHead } from '../../model/message';
import { unique } from '../../platform/collections';
import { unlessRefused } from '../../platform/faults';
import { derivedId } from '../../platform/ids';
import { browsableIssues, requireAppAccess } from '../../platform/jira-permissions';
import { withFollowUp } from './follow-up';
import { forgetAccountIn, selectNotesOf } from './sql/accounts';
import { insertJobIfNotesIn, type Places, selectLiveIn } from './sql/places';
import { markAbandoned, markDeleted } from './sql/transitions';
import { type DeletionReason, isLive, type Note } from './types';

const NOTES_A_STEP = 200;

export const observeDeletions: MessageObserver = async (messages) => {
  const deletions = messages.filter(({ source, type }) => source !== 'api' && /^(issue|project)\.deleted$/.test(type));
  if (deletions.length === 0) return false;
  const idsIn = (type: string, idOf: (message: MessageHead) => string | null | undefined): string[] =>
    deletions.flatMap((message) => (message.type === type && idOf(message)) || []);
  const places = {
    issueIds: idsIn('issue.deleted', ({ issueId }) => issueId),
    projectIds: idsIn('project.deleted', ({ projectId }) => projectId),
  };
  const id = derivedId('notes_destroy', ...deletions.map((message) => message.id));
  await insertJobIfNotesIn(places, { id, kind: destroyJob.name });
  return true;
};

/** Its progress is the id of the last note that it dealt with. */
export const destroyJob: JobKind<Places, string> = {
  name: 'notes.destroy',
  jiraUse: 'notes',
  async step({ input, progress }) {
    const notes = await selectLiveIn(input, progress ?? '', NOTES_A_STEP);
    // An issue may have been moved out of its project or its parent before that was deleted.
    const inDoubt = unique(notes.map(({ issueId }) => issueId)).filter((id) => !input.issueIds.includes(id));
    await destroy(notes.filter(({ issueId }) => !inDoubt.includes(issueId)));
    const moved = inDoubt.length > 0 ? await unlessRefused(browsableIssues(inDoubt)) : [];
    // A refusal of the whole app says nothing of these issues, and a note cannot be brought back.
    if (!moved) await requireAppAccess();
    await destroy(notes.filter(({ issueId }) => inDoubt.includes(issueId) && !moved?.includes(issueId)));
    return { progress: notes.at(-1)?.id, nextAt: notes.length === NOTES_A_STEP ? Date.now() : undefined };
  },
};

async function destroy(orphans: Note[]): Promise<void> {
  if (orphans.length > 0) await withFollowUp(() => endUnread(orphans, 'issue_deleted'));
}

/** The rows stay for the audit, without the person. True while more is left. */
export async function eraseAccount(accountId: string): Promise<boolean> {
  const notes = await selectNotesOf(accountId, NOTES_A_STEP);
  if (notes.length === 0) return false;
  // The maintenance is asked for last, so that the events that it publishes no longer name the account.
  await withFollowUp(async () => {
    await endUnread(notes, 'account_closed');
    await forgetAccountIn(notes, accountId);
  });
  return notes.length === NOTES_A_STEP;
}

/** Drafts first: one that is sent in between is then caught as unread. */
async function endUnread(notes: Note[], reason: DeletionReason): Promise<void> {
  const ids = notes.filter(isLive).map(({ id }) => id);
  await markAbandoned(ids);
  await markDeleted(ids, reason);
}
