import { API_MIGRATIONS } from './api';
import { AUDIT_MIGRATIONS } from './audit';
import { CASCADE_MIGRATIONS } from './cascade';
import { CATCH_UP_MIGRATIONS } from './catch-up';
import { FAULTS_MIGRATIONS } from './faults';
import { INBOUND_MIGRATIONS, SENDERS_MIGRATIONS } from './inbound';
import { LATE_CHECKS_MIGRATIONS } from './late-checks';
import { LATE_ORIGINALS_MIGRATIONS } from './late-originals';
import type { Migration } from './migration';
import { NOTES_MIGRATIONS } from './notes';
import { PACKING_MIGRATIONS } from './packing';
import { PIPELINE_MIGRATIONS } from './pipeline';
import { PRIVACY_MIGRATIONS } from './privacy';
import { SCHEDULES_MIGRATIONS } from './schedules';
import { STATISTICS_MIGRATIONS } from './statistics';
import { TRANSFORMS_MIGRATIONS } from './transforms';

export const MIGRATIONS: readonly Migration[] = [
  ...PIPELINE_MIGRATIONS,
  ...AUDIT_MIGRATIONS,
  ...TRANSFORMS_MIGRATIONS,
  ...SCHEDULES_MIGRATIONS,
  ...CASCADE_MIGRATIONS,
  ...PRIVACY_MIGRATIONS,
  ...API_MIGRATIONS,
  ...INBOUND_MIGRATIONS,
  ...NOTES_MIGRATIONS,
  ...STATISTICS_MIGRATIONS,
  ...PACKING_MIGRATIONS,
  ...SENDERS_MIGRATIONS,
  ...CATCH_UP_MIGRATIONS,
  ...FAULTS_MIGRATIONS,
  ...LATE_ORIGINALS_MIGRATIONS,
  ...LATE_CHECKS_MIGRATIONS,
];
