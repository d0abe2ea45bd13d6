import type { Migration } from './migration';

export const INBOUND_MIGRATIONS: Migration[] = [];
