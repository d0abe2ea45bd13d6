import type { NoteOperations } from '../notes/resolver';
import { caller } from '../ui/call';

export const call = caller<NoteOperations>();
