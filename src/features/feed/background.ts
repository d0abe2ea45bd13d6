import type { Feature } from '../../model/feature';
import { purgeFeed } from './sql';

export const FEED_FEATURE: Feature = { purge: purgeFeed };
