import type { Feature } from '../model/feature';

export const NOTES_FEATURE: Feature = {};
