import type { Feature } from '../model/feature';

export const INBOUND_FEATURE: Feature = {};
