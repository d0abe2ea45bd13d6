import { route } from '@forge/api';
import type { JobKind } from '../../model/job';
import { isDenied, unlessRefused } from '../../platform/faults';
import { callJira } from '../../platform/jira';
import { mailAbout } from '../../platform/jira-mail';
import { requireAppAccess } from '../../platform/jira-permissions';
import { claimKey, withKvs } from '../../platform/kvs';
import { logFault } from '../../platform/log';
import { insertJobs } from '../../store/jobs';
import { selectSiteUrl } from '../../store/site';
import { eventsOf, type NoteEvent } from './events';
import { addresseeOf, composeMail } from './mail-text';
import { readSettings } from './settings';
import { selectNote } from './sql/select';
import { standingOf, UNKNOWN_ACCOUNT } from './types';

/** Longer than a job is tried for. */
const SENT_KEPT_HOURS = 72;

/** A job for each mail, so that a fault in one is retried with backoff and holds up no note and no event. */
export const mailJob: JobKind<{ noteId: string; position: number }, never> = {
  name: 'notes.mail',
  jiraUse: 'notes',
  async step({ id, input }) {
    const note = await selectNote(input.noteId);
    const event = note && eventsOf(note)[input.position];
    try {
      if (event && isWorthMailing(event)) await sendMail(event, `mailed:${id}`);
    } catch (error) {
      if (!isDenied(error)) throw error;
      await requireAppAccess();
      // Jira lets the app in, so waiting will not help, as when the site's outgoing mail is off.
      throw new Error(`A mail about a secure note was refused. ${error.message}`);
    }
    return {};
  },
};

export async function queueMail(events: NoteEvent[]): Promise<void> {
  const candidates = events.filter(isWorthMailing);
  if (candidates.length === 0) return;
  const { mail } = await readSettings();
  await insertJobs(
    mailJob,
    candidates
      .filter(({ name }) => mail.includes(name))
      .map(({ note, position }) => ({ id: `${note.id}_mail_${position}`, input: { noteId: note.id, position } })),
  );
}

function isWorthMailing(event: NoteEvent): boolean {
  const { note, name } = event;
  // Jira mails only about an issue that exists.
  if (note.deletionReason === 'issue_deleted' || note[addresseeOf(event)] === UNKNOWN_ACCOUNT) return false;
  const invitesToOpen = name === 'created' || name === 'unread';
  return !invitesToOpen || standingOf(note, Date.now()).state === 'unread';
}

/**
 * A step is run again when SQL does not take its result in time, as when it is throttled. So the sending is noted in
 * KVS, and that is read last of all, after every call that could have waited.
 */
async function sendMail(event: NoteEvent, sentKey: string): Promise<void> {
  const { note } = event;
  const addressee = addresseeOf(event);
  const otherId = addressee === 'senderId' ? note.recipientId : note.senderId;
  const other = await unlessRefused(callJira<{ displayName: string }>(route`/rest/api/3/user?accountId=${otherId}`));
  const text = composeMail(event, other?.displayName ?? 'A colleague', await selectSiteUrl());
  if (await withKvs((store) => store.get(sentKey))) return;
  await mailAbout(note.issueId, note[addressee], text);
  // Throwing here would have it sent again.
  await claimKey(sentKey, SENT_KEPT_HOURS).catch((error) => logFault('noting a mail as sent', error));
}
