import { type Note, wasSent } from '../model/note';
import type { Caller } from '../platform/resolver';
import { selectNote } from '../store/notes/select';
import { noSuchNote } from './refusals';

export async function sentNote(id: string, { accountId }: Caller): Promise<Note> {
  const note = await selectNote(id);
  if (note?.senderId !== accountId) throw noSuchNote();
  return note;
}

export async function receivedNote(id: string, { accountId }: Caller): Promise<Note> {
  const note = await selectNote(id);
  if (note?.recipientId !== accountId || !wasSent(note)) throw noSuchNote();
  return note;
}
