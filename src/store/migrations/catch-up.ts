import { createTable, type Migration } from './migration';

export const CATCH_UP_MIGRATIONS: Migration[] = [
  createTable(
    'recovery_claims',
    `id VARCHAR(64) NOT NULL PRIMARY KEY,
    claimed_at BIGINT NOT NULL,
    KEY by_claimed (claimed_at)`,
  ),
];
