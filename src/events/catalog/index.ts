import { ACTION_EVENTS } from './actions';
import { ALERT_EVENTS } from './alerts';
import type { CatalogEntry } from './entry';
import { JIRA_EVENTS } from './jira';
import { NOTE_EVENTS } from './notes';
import { SCHEDULE_EVENTS } from './schedules';
import { UPKEEP_EVENTS } from './upkeep';

export const CATALOG: readonly CatalogEntry[] = [
  ...JIRA_EVENTS,
  ...NOTE_EVENTS,
  ...SCHEDULE_EVENTS,
  ...ACTION_EVENTS,
  ...ALERT_EVENTS,
  ...UPKEEP_EVENTS,
];

export function catalogEntry(type: string): CatalogEntry | undefined {
  return CATALOG.find((entry) => entry.type === type);
}
