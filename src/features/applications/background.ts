import type { Feature } from '../../model/feature';
import { deleteApplicationJob } from './jobs';

export const APPLICATIONS_FEATURE: Feature = { jobs: [deleteApplicationJob] };
