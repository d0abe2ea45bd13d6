import type { Feature } from '../model/feature';
import { deleteApplicationJob } from './delete-application';

export const APPLICATIONS_FEATURE: Feature = { jobs: [deleteApplicationJob] };
