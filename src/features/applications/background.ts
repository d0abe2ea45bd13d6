import type { Feature } from '../../model/feature';
import { purgeFeed } from '../feed/sql';
import { expirePayloadsJob } from '../messages/jobs';
import { deleteApplicationJob } from './jobs';

export const APPLICATIONS_FEATURE: Feature = { jobs: [deleteApplicationJob, expirePayloadsJob], purge: purgeFeed };
