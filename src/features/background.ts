import type { Feature } from '../model/feature';
import { ALERTS_FEATURE } from './alerts/background';
import { APPLICATIONS_FEATURE } from './applications/background';
import { AUDIT_FEATURE } from './audit/background';
import { CASCADE_FEATURE } from './cascade/background';
import { CATCH_UP_FEATURE } from './catch-up/background';
import { ENDPOINTS_FEATURE } from './endpoints/background';
import { FEED_FEATURE } from './feed/background';
import { INBOUND_FEATURE } from './inbound/background';
import { MESSAGES_FEATURE } from './messages/background';
import { NOTES_FEATURE } from './notes/background';
import { REPLAY_FEATURE } from './replay/background';
import { SCHEDULES_FEATURE } from './schedules/background';
import { SELF_CHECK_FEATURE } from './self-check/background';
import { SYNC_FEATURE } from './sync/background';
import { UPKEEP_FEATURE } from './upkeep/background';

/** Add at the end: upkeep stores its place in this list. */
export const FEATURES: Feature[] = [
  REPLAY_FEATURE,
  SCHEDULES_FEATURE,
  CASCADE_FEATURE,
  UPKEEP_FEATURE,
  INBOUND_FEATURE,
  NOTES_FEATURE,
  AUDIT_FEATURE,
  APPLICATIONS_FEATURE,
  MESSAGES_FEATURE,
  FEED_FEATURE,
  SELF_CHECK_FEATURE,
  ENDPOINTS_FEATURE,
  ALERTS_FEATURE,
  CATCH_UP_FEATURE,
  SYNC_FEATURE,
];
