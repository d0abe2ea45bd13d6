import { INVOCATION_LIMITS } from '../../platform/forge-limits';
import { SECOND } from '../../platform/time';
import { addColumn, type Migration } from './migration';

/** No row of the log is rewritten. The last step lets packed inserts through, so the time must be set before it. */
export const PACKING_MIGRATIONS: Migration[] = [
  addColumn('control', 'packs_from', 'BIGINT NOT NULL DEFAULT 0'),
  {
    name: 'delay_packing',
    // A site whose address is not known yet has no older worker to wait for.
    write: (now) =>
      `UPDATE control SET packs_from = ${now + INVOCATION_LIMITS.longestSeconds * SECOND} WHERE site IS NOT NULL`,
  },
  addColumn('messages', 'saved_bytes', 'INT NOT NULL DEFAULT 0'),
];
