import type { Feature } from '../model/feature';

export const ADMIN_FEATURE: Feature = {};
