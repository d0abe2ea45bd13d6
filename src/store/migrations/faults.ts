import { addColumn, type Migration } from './migration';

export const FAULTS_MIGRATIONS: Migration[] = [
  addColumn('deliveries', 'faults', 'SMALLINT NOT NULL DEFAULT 0'),
  addColumn('deliveries', 'brought_forward', 'BOOLEAN NOT NULL DEFAULT 0'),
  addColumn('messages', 'faults', 'SMALLINT NOT NULL DEFAULT 0'),
  addColumn('messages', 'fault', 'TEXT NULL'),
  addColumn('messages', 'retry_at', 'BIGINT NULL'),
];
