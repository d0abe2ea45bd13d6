import { NOTE_OPERATIONS } from '../features/notes/operations';
import { resolverHandler } from '../platform/resolver';

/** Any user may call: each operation decides by the note, the issue or admin rights. */
export const handler = resolverHandler('notes', NOTE_OPERATIONS, async () => ({}));
