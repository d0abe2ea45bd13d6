import type { Feature } from '../../model/feature';
import { expirePayloadsJob } from './jobs';

export const MESSAGES_FEATURE: Feature = { jobs: [expirePayloadsJob] };
