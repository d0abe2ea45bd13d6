import { z } from 'zod';
import { requireAdmin, seemsAdmin } from '../../admin/require-admin';
import { type Caller, type Operation, operation } from '../../platform/resolver';
import type { Page } from '../../store/driver/paging';
import { exportAudit } from './audit';
import { auditInput, exportInput, listInput, noteIdInput, openInput, partInput, sendInput, startInput } from './input';
import { openNote } from './open';
import { receivedNote } from './own-note';
import { deleteNote, sendNote, startNote, uploadPart } from './send';
import { readSettings, saveSettings, settingsInput } from './settings';
import { selectNotePage } from './sql/select';
import { type NoteView, pageOf, recordOf, viewOf } from './views';
import { placeOfCaller } from './visibility';

const nothing = z.unknown();

function forAdmins<Schema extends z.ZodType, Result>(
  input: Schema,
  run: Operation<Schema, Result>['run'],
): Operation<Schema, Result> {
  return operation(input, async (parsed, caller) => {
    await requireAdmin(caller);
    return run(parsed, caller);
  });
}

async function listOwn(
  { box, ...page }: z.output<typeof listInput>,
  { accountId }: Caller,
  issueId?: string,
): Promise<Page<NoteView>> {
  const role = box === 'sent' ? 'senderId' : 'recipientId';
  return pageOf(await selectNotePage({ [role]: accountId, issueId }, page), viewOf);
}

export const NOTE_OPERATIONS = {
  startNote: operation(startInput, startNote),
  uploadNotePart: operation(partInput, uploadPart),
  sendNote: operation(sendInput, sendNote),
  deleteNote: operation(noteIdInput, ({ id }, caller) => deleteNote(id, caller)),
  describeNote: operation(noteIdInput, async ({ id }, caller) => viewOf(await receivedNote(id, caller))),
  openNote: operation(openInput, openNote),
  listIssueNotes: operation(listInput, (input, caller) => listOwn(input, caller, placeOfCaller(caller).issueId)),
  listMyNotes: operation(listInput, (input, caller) => listOwn(input, caller)),
  mayAdministerNotes: operation(nothing, (_input, caller) => seemsAdmin(caller)),
  listNoteAudit: forAdmins(auditInput, async ({ limit, iterator, ...filter }) =>
    pageOf(await selectNotePage(filter, { limit, iterator }), recordOf),
  ),
  exportNoteAudit: forAdmins(exportInput, (input, { accountId }) => exportAudit(input, accountId)),
  getNoteSettings: forAdmins(nothing, readSettings),
  saveNoteSettings: forAdmins(settingsInput, (settings, { accountId }) => saveSettings(settings, accountId)),
};

export type NoteOperations = typeof NOTE_OPERATIONS;
