import type { Migration } from './migration';

export const CASCADE_MIGRATIONS: Migration[] = [];
