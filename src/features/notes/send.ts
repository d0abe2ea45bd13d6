// Sending takes three calls: the ciphertext is bound to an id that comes first, and can be larger than one request.
import type { z } from 'zod';
import { randomId } from '../../platform/ids';
import { invalidFields, Refusal } from '../../platform/refusal';
import type { Caller } from '../../platform/resolver';
import { HOUR, MINUTE } from '../../platform/time';
import { eraseAtOnce, readCiphertext, storePart } from './ciphertext';
import { leaveBackstop, withFollowUp } from './follow-up';
import type { partInput, sendInput, startInput } from './input';
import { sentNote } from './own-note';
import { requireState } from './refusals';
import { readSettings } from './settings';
import { countStartedSince, deleteDraft, insertDraft, markSent } from './sql/drafts';
import { markDeleted } from './sql/transitions';
import { DRAFT_MS, LIFETIME_MS, NOTE_LIMITS, wasSent } from './types';
import { hashVerifier } from './verifier';
import { type NoteView, viewOf } from './views';
import { placeOfCaller, requireCallerSees, requireRecipientSees } from './visibility';

/** The row comes before any ciphertext, so that whatever a crash leaves in KVS can be found. */
export async function startNote(
  { title, ...input }: z.output<typeof startInput>,
  caller: Caller,
): Promise<{ id: string }> {
  const place = placeOfCaller(caller);
  const { parentId } = await requireCallerSees(place);
  await requireRecipientSees(place, input.recipientId);
  const [id, now, senderId] = [randomId('note'), Date.now(), caller.accountId];
  await leaveBackstop();
  await insertDraft({
    ...place,
    ...input,
    id,
    parentId,
    senderId,
    title: title || null,
    createdAt: now,
    expiresAt: now + DRAFT_MS,
  });
  // Counted after the insert, so that simultaneous calls cannot all slip under the limit.
  if ((await countStartedSince(senderId, now - HOUR)) > NOTE_LIMITS.notesAnHour) {
    await deleteDraft(id);
    throw new Refusal(
      'rate_limited',
      `You can send at most ${NOTE_LIMITS.notesAnHour} notes an hour. Try again later.`,
    );
  }
  return { id };
}

export async function uploadPart({ id, index, data }: z.output<typeof partInput>, caller: Caller): Promise<void> {
  const draft = await sentNote(id, caller);
  requireState(draft, 'draft');
  if (index >= draft.parts) throw invalidFields({ path: ['index'], message: `The last part is ${draft.parts - 1}.` });
  await storePart(id, index, data);
}

/** Safe to repeat: a note that has been sent is left as it is. */
export async function sendNote(
  { id, verifier, lifetime }: z.output<typeof sendInput>,
  caller: Caller,
): Promise<NoteView> {
  const draft = await sentNote(id, caller);
  if (!wasSent(draft)) {
    requireState(draft, 'draft');
    await requireCallerSees(draft);
    if ((await readCiphertext(draft)) === undefined)
      throw new Refusal('conflict', 'A part of this note has not arrived.');
  }
  const { unreadAfterMinutes } = await readSettings();
  const now = Date.now();
  await withFollowUp(() =>
    markSent(id, {
      verifierHash: hashVerifier(verifier),
      createdAt: now,
      remindAt: now + unreadAfterMinutes * MINUTE,
      expiresAt: now + LIFETIME_MS[lifetime],
    }),
  );
  const note = await sentNote(id, caller);
  if (!wasSent(note)) requireState(note, 'unread');
  return viewOf(note);
}

/** Needs no access to the issue: whoever sent a secret can always take it back. */
export async function deleteNote(id: string, caller: Caller): Promise<NoteView> {
  const before = await sentNote(id, caller);
  if (before.state !== 'deleted') requireState(before, 'unread');
  await withFollowUp(() => markDeleted([id], 'sender'));
  const note = await sentNote(id, caller);
  requireState(note, 'deleted');
  await eraseAtOnce(note);
  return viewOf(note);
}
