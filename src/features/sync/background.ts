import type { Feature } from '../../model/feature';
import { syncJob } from './jobs';

export const SYNC_FEATURE: Feature = { jobs: [syncJob] };
