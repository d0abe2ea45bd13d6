import { ALERT_EVENTS } from '../events/catalog/alerts';
import type { CatalogEntry } from '../events/catalog/entry';
import { JIRA_EVENTS } from '../events/catalog/jira';
import { AUTOMATION_EVENTS } from './automation/event-types';
import { ACTION_EVENTS } from './inbound/event-types';
import { NOTE_EVENTS } from './notes/event-types';
import { SCHEDULE_EVENTS } from './schedules/event-types';
import { SYNC_EVENTS } from './sync/event-types';
import { UPKEEP_EVENTS } from './upkeep/event-types';

export const CATALOG: readonly CatalogEntry[] = [
  ...JIRA_EVENTS,
  ...SYNC_EVENTS,
  ...NOTE_EVENTS,
  ...SCHEDULE_EVENTS,
  ...AUTOMATION_EVENTS,
  ...ACTION_EVENTS,
  ...ALERT_EVENTS,
  ...UPKEEP_EVENTS,
];

export function catalogEntry(type: string): CatalogEntry | undefined {
  return CATALOG.find((entry) => entry.type === type);
}
