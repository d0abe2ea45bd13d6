import { recoverJob } from '../delivery/recover';
import type { Features } from '../queue/features';

export const FEATURES: Features = { jobs: [recoverJob], observers: [] };
