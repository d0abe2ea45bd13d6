import type { CatalogEntry } from './entry';

export const UPKEEP_EVENTS: CatalogEntry[] = [];
