import { createTable, type Migration } from './migration';

export const CASCADE_MIGRATIONS: Migration[] = [
  createTable(
    'cascade_index',
    `id VARCHAR(80) NOT NULL PRIMARY KEY,
    parent VARCHAR(80) NULL,
    label VARCHAR(255) NULL,
    as_of BIGINT NOT NULL,
    gone_at BIGINT NULL,
    cascade_at BIGINT NULL,
    KEY by_parent (parent, gone_at),
    KEY by_cascade (cascade_at),
    KEY by_gone (gone_at)`,
  ),
];
