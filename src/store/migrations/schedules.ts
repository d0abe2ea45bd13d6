import type { Migration } from './migration';

export const SCHEDULES_MIGRATIONS: Migration[] = [];
