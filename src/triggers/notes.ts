import { NOTE_OPERATIONS } from '../features/notes/operations';
import { resolverHandler } from '../platform/resolver';

/** Any user may call: each operation decides by the note, the issue or admin rights. */
export const handler = resolverHandler(NOTE_OPERATIONS, async () => {});
