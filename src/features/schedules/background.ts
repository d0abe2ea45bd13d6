import type { Feature } from '../../model/feature';
import { manualRunJob, timerJob } from './jobs';

export const SCHEDULES_FEATURE: Feature = { jobs: [timerJob, manualRunJob] };
