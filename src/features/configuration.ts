import { APPLICATIONS } from './applications/configuration';
import { ENDPOINTS } from './endpoints/configuration';
import { RULES, SOURCES } from './inbound/configuration';
import { EVENT_TYPES } from './messages/configuration';
import { SCHEDULES } from './schedules/configuration';
import { TRANSFORMS } from './transforms/configuration';
import { SETTINGS } from './upkeep/configuration';

/** The sections of an exported file, in its order. */
export const SECTIONS = {
  applications: APPLICATIONS,
  eventTypes: EVENT_TYPES,
  transforms: TRANSFORMS,
  endpoints: ENDPOINTS,
  schedules: SCHEDULES,
  sources: SOURCES,
  rules: RULES,
  settings: SETTINGS,
};

export type SectionName = keyof typeof SECTIONS;
