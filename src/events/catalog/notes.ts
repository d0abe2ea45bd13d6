import type { CatalogEntry } from './entry';

export const NOTE_EVENTS: CatalogEntry[] = [];
