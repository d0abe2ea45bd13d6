import { createTable, type Migration } from './migration';

export const PRIVACY_MIGRATIONS: Migration[] = [
  createTable(
    'accounts',
    `id VARCHAR(128) NOT NULL PRIMARY KEY,
    retrieved_at BIGINT NOT NULL,
    verdict VARCHAR(16) NULL,
    KEY by_verdict (verdict, id)`,
  ),
];
