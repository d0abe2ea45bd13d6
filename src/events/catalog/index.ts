import { ALERT_EVENTS } from './alerts';
import type { CatalogEntry } from './entry';
import { JIRA_EVENTS } from './jira';

export const CATALOG: readonly CatalogEntry[] = [...JIRA_EVENTS, ...ALERT_EVENTS];

export function catalogEntry(type: string): CatalogEntry | undefined {
  return CATALOG.find((entry) => entry.type === type);
}
