import type { Feature } from '../model/feature';
import { REPLAY_KINDS } from './replay-input';
import { replayJob } from './replay-job';

export const REPLAY_FEATURE: Feature = { jobs: REPLAY_KINDS.map(replayJob) };
