import type { Caller } from '../../platform/resolver';
import { noSuchNote } from './refusals';
import { selectNote } from './sql/select';
import { type Note, wasSent } from './types';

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
