import type { Feature } from '../model/feature';

export const CASCADE_FEATURE: Feature = {};
