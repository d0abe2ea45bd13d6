import type { JiraUse } from '../platform/jira-tally';

export type JobStatus = 'running' | 'finished' | 'failed' | 'canceled';

export interface Job<Input = unknown, Progress = unknown> {
  id: string;
  kind: string;
  status: JobStatus;
  input: Input;
  /** What the last step returned; null before the first. */
  progress: Progress | null;
  error: string | null;
  createdAt: number;
  updatedAt: number;
}

export interface JobStep<Progress = unknown> {
  progress?: Progress;
  /** When to run the next step. Without it the job is finished. */
  nextAt?: number;
}

/** What one step may use. It must be safe to repeat; a step that throws is tried again with backoff. */
export const JOB_STEP_BUDGET = { calls: 60, seconds: 60 };
export const JOB_LEASE_MS = 2 * JOB_STEP_BUDGET.seconds * 1000;
/** Steps under way at once, across all workers. */
export const MOST_JOBS_RUNNING = 8;

export interface JobKind<Input = unknown, Progress = unknown> {
  name: string;
  /** One standing job serves the whole site, so it is tried for as long as a fault lasts, and never given up. */
  isStanding?: true;
  /** What its calls to Jira are booked under. Without it, upkeep. */
  jiraUse?: JiraUse;
  step(job: Job<Input, Progress>): Promise<JobStep<Progress>>;
}
