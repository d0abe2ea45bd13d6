import type { z } from 'zod';
import { newToken } from '../../platform/ids';
import { logFault } from '../../platform/log';
import { Refusal } from '../../platform/refusal';
import type { Caller } from '../../platform/resolver';
import { eraseAtOnce, readCiphertext } from './ciphertext';
import { withFollowUp } from './follow-up';
import type { openInput } from './input';
import { receivedNote } from './own-note';
import { requireState } from './refusals';
import { selectNote } from './sql/select';
import { claimNote, countWrongKey } from './sql/transitions';
import { NOTE_LIMITS, type Note } from './types';
import { matchesHash } from './verifier';
import { requireCallerSees } from './visibility';

/** Everything that can fail comes before the claim; nothing after it can keep the ciphertext from its reader. */
export async function openNote(
  { id, verifier }: z.output<typeof openInput>,
  caller: Caller,
): Promise<{ ciphertext: string }> {
  const note = await receivedNote(id, caller);
  requireState(note, 'unread');
  await requireCallerSees(note);
  if (!matchesHash(verifier, note.verifierHash)) {
    await withFollowUp(() => countWrongKey(id));
    throw wrongKey(await receivedNote(id, caller));
  }
  const ciphertext = await readCiphertext(note);
  if (ciphertext === undefined || !(await withFollowUp(() => claim(id)))) {
    requireState(await receivedNote(id, caller), 'unread');
    throw new Error(`The unread note ${id} could not be read.`);
  }
  await eraseAtOnce(note);
  return { ciphertext };
}

function wrongKey(note: Note): Refusal {
  requireState(note, 'unread');
  const left = NOTE_LIMITS.wrongKeys - note.wrongKeys;
  const message = `This is not the note's key. ${left === 1 ? 'One try is' : `${left} tries are`} left.`;
  return new Refusal('invalid', message, [{ path: ['verifier'], message }]);
}

/** An UPDATE that timed out may have committed, or may yet. Repeating it settles the matter, and the token says who won. */
async function claim(id: string): Promise<boolean> {
  const token = newToken();
  try {
    return await claimNote(id, token);
  } catch (error) {
    logFault('claiming a note', error);
    const wonNow = await claimNote(id, token).catch(() => false);
    return wonNow || (await selectNote(id))?.claimToken === token;
  }
}
