import type { NoteOperations } from '../../../triggers/notes';
import { caller } from '../../../ui/call';

export const call = caller<NoteOperations>();
