export interface ScheduleSettings {
  name: string;
  cron: string;
  timeZone: string;
  jql: string;
  /** The issue fields that a digest holds. */
  fields: string[];
  maxIssues: number;
  /** Send a digest even when no issue matches. */
  sendEmpty: boolean;
  /** The one endpoint that gets the digests. Without it they go to every endpoint that subscribes. */
  endpointId: string | null;
  enabled: boolean;
}

export const RUN_STATUSES = ['sent', 'empty', 'waiting', 'failed'] as const;

export interface RunReport {
  runId: string;
  scheduledFor: number;
  manual: boolean;
  status: (typeof RUN_STATUSES)[number];
  at: number;
  issues: number;
  truncated: boolean;
  /** What it waits for, or why it failed. */
  problem: string | null;
}

export interface Schedule extends ScheduleSettings {
  id: string;
  /** The earliest occurrence that has not been dealt with; null while disabled. */
  nextAt: number | null;
  lastRun: RunReport | null;
  version: number;
  createdAt: number;
  updatedAt: number;
}
