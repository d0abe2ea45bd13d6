import { ADMIN_FEATURE } from '../admin/feature';
import { APPLICATIONS_FEATURE } from '../applications/feature';
import { CASCADE_FEATURE } from '../cascade/feature';
import { INBOUND_FEATURE } from '../inbound/feature';
import type { Feature } from '../model/feature';
import { NOTES_FEATURE } from '../notes/feature';
import { REPLAY_FEATURE } from '../replay/feature';
import { SCHEDULES_FEATURE } from '../schedules/feature';
import { UPKEEP_FEATURE } from '../upkeep/feature';

export const FEATURES: Feature[] = [
  REPLAY_FEATURE,
  SCHEDULES_FEATURE,
  CASCADE_FEATURE,
  UPKEEP_FEATURE,
  INBOUND_FEATURE,
  NOTES_FEATURE,
  ADMIN_FEATURE,
  APPLICATIONS_FEATURE,
];
