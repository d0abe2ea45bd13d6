import type { CatalogEntry } from './entry';

export const ACTION_EVENTS: CatalogEntry[] = [];
