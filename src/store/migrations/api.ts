import type { Migration } from './migration';

export const API_MIGRATIONS: Migration[] = [];
