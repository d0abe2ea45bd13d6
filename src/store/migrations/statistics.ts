import { createTable, type Migration } from './migration';

export const STATISTICS_MIGRATIONS: Migration[] = [
  createTable(
    'tallies',
    `starts_at BIGINT NOT NULL,
    endpoint_id VARCHAR(64) NOT NULL,
    counted_until BIGINT NOT NULL,
    succeeded INT NOT NULL,
    failed INT NOT NULL,
    answered INT NOT NULL,
    answer_ms BIGINT NOT NULL,
    slowest_ms INT NOT NULL,
    PRIMARY KEY (starts_at, endpoint_id),
    KEY by_progress (counted_until)`,
  ),
];
