import { retryNowJob } from '../../endpoints/retry-now';
import type { Feature } from '../../model/feature';
import { REPLAY_KINDS } from './input';
import { replayJob } from './jobs';

export const REPLAY_FEATURE: Feature = { jobs: [...REPLAY_KINDS.map(replayJob), retryNowJob] };
