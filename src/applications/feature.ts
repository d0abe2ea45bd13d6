import type { Feature } from '../model/feature';

export const APPLICATIONS_FEATURE: Feature = {};
