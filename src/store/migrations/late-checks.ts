import { INVOCATION_LIMITS } from '../../platform/forge-limits';
import { SECOND } from '../../platform/time';
import { addColumn, type Migration } from './migration';

/** The last step lets a worker of this version through, so the time must be set before it. */
export const LATE_CHECKS_MIGRATIONS: Migration[] = [
  addColumn('control', 'upgraded_at', 'BIGINT NOT NULL DEFAULT 0'),
  {
    name: 'await_older_workers',
    // A site whose address is not known yet has no older worker to wait for.
    write: (now) =>
      `UPDATE control SET upgraded_at = ${now + INVOCATION_LIMITS.longestSeconds * SECOND} WHERE site IS NOT NULL`,
  },
  addColumn('deliveries', 'unchecked', 'BOOLEAN NOT NULL DEFAULT 0'),
];
