import type { Migration } from './migration';

export const NOTES_MIGRATIONS: Migration[] = [];
