import { createTable, type Migration } from './migration';

export const API_MIGRATIONS: Migration[] = [
  createTable(
    'applications',
    `id VARCHAR(64) NOT NULL PRIMARY KEY,
    uid VARCHAR(256) NULL,
    name VARCHAR(256) NOT NULL,
    throttle_rate INT NULL,
    metadata TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    UNIQUE KEY by_uid (uid),
    KEY by_time (created_at, id)`,
  ),
  createTable(
    'event_types',
    `name VARCHAR(256) NOT NULL PRIMARY KEY,
    archived BOOLEAN NOT NULL,
    definition MEDIUMTEXT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL`,
  ),
  createTable(
    'api_usage',
    `key_id VARCHAR(64) NOT NULL PRIMARY KEY,
    minute INT NOT NULL,
    requests INT NOT NULL`,
  ),
  createTable(
    'feed',
    `position BIGINT NOT NULL PRIMARY KEY,
    message_id VARCHAR(64) NOT NULL,
    received_at BIGINT NOT NULL,
    complete_before BIGINT NOT NULL,
    UNIQUE KEY by_message (message_id),
    KEY by_time (received_at, position)`,
  ),
];
