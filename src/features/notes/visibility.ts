import { route } from '@forge/api';
import { unlessRefused } from '../../platform/faults';
import { callJira } from '../../platform/jira';
import { browsableIssues, isAmongViewers } from '../../platform/jira-permissions';
import { textAt, valueAt } from '../../platform/json';
import { invalidFields, Refusal } from '../../platform/refusal';
import type { Caller } from '../../platform/resolver';
import type { Note, NotePlace } from './types';

/** The issue that the panel is shown on, as Forge vouches for it. */
export function placeOfCaller({ extension }: Caller): NotePlace {
  const [issueId, issueKey] = [textAt(extension, 'issue', 'id'), textAt(extension, 'issue', 'key')];
  const [projectId, projectKey] = [textAt(extension, 'project', 'id'), textAt(extension, 'project', 'key')];
  if (!issueId || !issueKey || !projectId || !projectKey)
    throw new Refusal('invalid', 'This works only in the Secure Notes panel of an issue.');
  return { issueId, issueKey, projectId, projectKey };
}

/** Asks Jira as the calling user. Gives the parent of a subtask, which Jira deletes with it and reports no event for. */
export async function requireCallerSees({ issueId }: NotePlace): Promise<Pick<Note, 'parentId'>> {
  const issue = await unlessRefused(
    callJira(route`/rest/api/3/issue/${issueId}?fields=issuetype,parent`, { as: 'user' }),
  );
  if (!issue)
    throw new Refusal(
      'forbidden',
      'A secure note needs access to its issue, and Jira does not let you see that issue.',
    );
  const isSubtask = valueAt(issue, 'fields', 'issuetype', 'subtask') === true;
  return { parentId: (isSubtask && textAt(issue, 'fields', 'parent', 'id')) || null };
}

/** Jira may not let an app ask about someone's permissions. A user search is then tried, and without a yes it is a no. */
export async function requireRecipientSees({ issueId, issueKey }: NotePlace, accountId: string): Promise<void> {
  const sees =
    (await unlessRefused(browsableIssues([issueId], accountId)))?.includes(issueId) ??
    (await unlessRefused(isAmongViewers(issueKey, accountId)));
  if (sees) return;
  throw invalidFields({
    path: ['recipientId'],
    message:
      sees === false
        ? 'This person cannot see the issue.'
        : 'Jira would not confirm that this person can see the issue.',
  });
}
