import { expirePayloadsJob } from '../messages/expunge';
import type { Feature } from '../model/feature';
import { purgeFeed } from '../store/feed';
import { deleteApplicationJob } from './delete-application';

export const APPLICATIONS_FEATURE: Feature = { jobs: [deleteApplicationJob, expirePayloadsJob], purge: purgeFeed };
