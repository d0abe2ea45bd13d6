import type { Migration } from './migration';

export const STATISTICS_MIGRATIONS: Migration[] = [];
