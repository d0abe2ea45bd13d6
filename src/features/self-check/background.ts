import type { Feature } from '../../model/feature';
import { echoJob } from './echo-job';
import { cleanUpJob } from './run';

export const SELF_CHECK_FEATURE: Feature = { jobs: [echoJob, cleanUpJob] };
