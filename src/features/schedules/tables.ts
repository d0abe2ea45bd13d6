import { int, mysqlTable } from 'drizzle-orm/mysql-core';
import { id, json, time } from '../../store/schema/columns';
import type { RunReport, ScheduleSettings } from './types';

export const schedules = mysqlTable('schedules', {
  id: id('id').primaryKey(),
  settings: json<ScheduleSettings>('settings').notNull(),
  nextAt: time('next_at'),
  lastRun: json<RunReport>('last_run'),
  /** Raised by every edit, and not by a run. */
  version: int('version').notNull(),
  createdAt: time('created_at').notNull(),
  updatedAt: time('updated_at').notNull(),
});
