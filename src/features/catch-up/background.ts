import type { Feature } from '../../model/feature';
import { hourlyJob, periodJob } from './jobs';
import { deleteOldClaims } from './sql';

export const CATCH_UP_FEATURE: Feature = { jobs: [hourlyJob, periodJob], purge: deleteOldClaims };
