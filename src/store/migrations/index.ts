import type { Migration } from './migration';
import { PIPELINE_MIGRATIONS } from './pipeline';

export const MIGRATIONS: readonly Migration[] = [...PIPELINE_MIGRATIONS];
