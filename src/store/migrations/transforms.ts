import type { Migration } from './migration';

export const TRANSFORMS_MIGRATIONS: Migration[] = [];
