import type { Feature } from '../model/feature';

export const SCHEDULES_FEATURE: Feature = {};
