import { escapeHtml, type MailText } from '../../platform/jira-mail';
import { isoTime } from '../../platform/time';
import type { NoteEvent } from './events';
import { WHY_DELETED } from './refusals';
import { type NoteEventName, UNKNOWN_ACCOUNT } from './types';
import { viewPath } from './views';

const SUBJECTS: Record<NoteEventName, string> = {
  created: 'You have a secure note',
  unread: 'A secure note is still waiting for you',
  viewed: 'Your secure note was opened',
  unlock_failed: 'A wrong key was tried on your secure note',
  expired: 'Your secure note expired unread',
  deleted: 'A secure note was destroyed unread',
};

/** Whoever did not cause the event hears of it. */
export function addresseeOf({ name, note }: NoteEvent): 'senderId' | 'recipientId' {
  const isWithdrawn =
    name === 'deleted' &&
    (note.deletionReason === 'sender' ||
      (note.deletionReason === 'account_closed' && note.senderId === UNKNOWN_ACCOUNT));
  return name === 'created' || name === 'unread' || isWithdrawn ? 'recipientId' : 'senderId';
}

/** The title is left out: mail is kept in places that Jira's permissions do not reach. */
export function composeMail(event: NoteEvent, otherName: string, siteUrl: string): MailText {
  const { name, note } = event;
  const isInvitation = name === 'created' || name === 'unread';
  const url = siteUrl + (isInvitation ? viewPath(note.id) : `/browse/${encodeURIComponent(note.issueKey)}`);
  const label = isInvitation ? 'Open the note' : 'Go to the issue';
  const text = sentenceOf(event, otherName.replace(/\p{Cc}+/gu, ' '));
  return {
    subject: SUBJECTS[name],
    textBody: `${text}\n\n${label}: ${url}`,
    htmlBody: `<p>${escapeHtml(text)}</p><p><a href="${escapeHtml(url)}">${label}</a></p>`,
  };
}

function sentenceOf({ name, note, at }: NoteEvent, other: string): string {
  const { issueKey, expiresAt, deletionReason } = note;
  const howToOpen = `It can be opened once, until ${readable(expiresAt)}, with a key that its sender gives you by another channel.`;
  return {
    created: `${other} sent you a secure note on ${issueKey}. ${howToOpen}`,
    unread: `${other} sent you a secure note on ${issueKey} that you have not opened yet. ${howToOpen}`,
    viewed: `${other} opened your secure note on ${issueKey} at ${readable(at)}. It has been erased.`,
    unlock_failed: `${other} tried a wrong key on your secure note on ${issueKey} at ${readable(at)}.`,
    expired: `${other} did not open your secure note on ${issueKey} in time. It has been erased.`,
    deleted: `The secure note on ${issueKey} between you and ${other} was destroyed. ${deletionReason && WHY_DELETED[deletionReason]}`,
  }[name];
}

function readable(time: number): string {
  return `${isoTime(time).slice(0, 16).replace('T', ' ')} UTC`;
}
