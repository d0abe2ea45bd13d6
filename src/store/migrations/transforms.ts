import { createTable, type Migration } from './migration';

export const TRANSFORMS_MIGRATIONS: Migration[] = [
  createTable(
    'transforms',
    `name VARCHAR(64) NOT NULL PRIMARY KEY,
    description TEXT NOT NULL,
    expression TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    KEY by_time (created_at, name)`,
  ),
];
