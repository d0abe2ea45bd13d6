import { addColumn, type Migration } from './migration';

export const LATE_ORIGINALS_MIGRATIONS: Migration[] = [
  addColumn('recovery_claims', 'winner', "VARCHAR(16) NOT NULL DEFAULT 'recovered'"),
  addColumn('messages', 'recovered_id', 'VARCHAR(64) NULL'),
];
