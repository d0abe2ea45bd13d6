import { caller } from '../../../ui/call';
import type { NoteOperations } from '../operations';

export const call = caller<NoteOperations>();
