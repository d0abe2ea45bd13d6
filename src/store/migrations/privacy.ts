import type { Migration } from './migration';

export const PRIVACY_MIGRATIONS: Migration[] = [];
