import { createTable, type Migration } from './migration';

export const AUDIT_MIGRATIONS: Migration[] = [
  createTable(
    'audit',
    `id VARCHAR(64) NOT NULL PRIMARY KEY,
    at BIGINT NOT NULL,
    account_id VARCHAR(128) NULL,
    key_name VARCHAR(255) NULL,
    action VARCHAR(255) NOT NULL,
    target TEXT NULL,
    KEY by_time (at, id),
    KEY by_account (account_id)`,
  ),
];
