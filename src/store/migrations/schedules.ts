import { createTable, type Migration } from './migration';

export const SCHEDULES_MIGRATIONS: Migration[] = [
  createTable(
    'schedules',
    `id VARCHAR(64) NOT NULL PRIMARY KEY,
    settings TEXT NOT NULL,
    next_at BIGINT NULL,
    last_run TEXT NULL,
    version INT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    KEY by_time (created_at, id)`,
  ),
];
