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

export const RUN_STATUSES = ['sent', 'unsent', 'empty', 'waiting', 'failed'] as const;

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

/** The issues of a digest. They are fixed before a page goes out, so that a change in Jira opens no gap between pages. */
export interface Selection {
  issueIds: string[];
  truncated: boolean;
}

/** One occurrence on its way to being a digest. */
export interface Run {
  id: string;
  scheduledFor: number;
  manual: boolean;
  /** The first of the older occurrences that were too far overdue to run. */
  skippedSince?: number;
  /** Faults in a row. */
  faults: number;
  /** Why the run before failed, which the schedule no longer shows while this one waits. The same cause is told once. */
  earlierFailure?: string;
  selection?: Selection;
  pagesSent?: number;
  /** Why a page went out without an issue that Jira has. */
  problem?: string;
}
