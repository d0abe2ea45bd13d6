import type { CatalogEntry } from './entry';

export const SCHEDULE_EVENTS: CatalogEntry[] = [];
