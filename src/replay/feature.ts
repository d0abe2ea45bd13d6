import type { Feature } from '../model/feature';
import { recoverJob } from './recover';

export const REPLAY_FEATURE: Feature = { jobs: [recoverJob] };
