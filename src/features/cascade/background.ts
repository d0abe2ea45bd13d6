import type { Feature } from '../../model/feature';
import { indexJob } from './keep-index';
import { observeMessages, readPayloadsJob } from './observe';
import { reportJob } from './report-deletions';

export const CASCADE_FEATURE: Feature = { jobs: [indexJob, readPayloadsJob, reportJob], observer: observeMessages };
