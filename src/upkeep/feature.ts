import type { Feature } from '../model/feature';

export const UPKEEP_FEATURE: Feature = {};
