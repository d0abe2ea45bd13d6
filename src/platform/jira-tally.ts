// What one invocation has spent of Jira's quota, in memory. It knows no storage, so that the trigger's bundle stays small.
import { AsyncLocalStorage } from 'node:async_hooks';
import { type JiraLimit, tightestLimit } from './jira-limit';
import { HOUR } from './time';

/** What points are spent on, as an admin knows it. The keys are stored, and are part of the API. */
export const JIRA_USES = {
  deliveries: 'Deliveries',
  catchUp: 'Catching up',
  sync: 'Syncs',
  cascade: 'Cascading deletes',
  schedules: 'Schedules',
  inbound: 'Inbound actions',
  notes: 'Secure Notes',
  automation: 'Automation rules',
  alerts: 'Alert mail',
  admin: 'The admin page and API',
  upkeep: 'Upkeep',
} as const;

export type JiraUse = keyof typeof JIRA_USES;
export type PointsByUse = Partial<Record<JiraUse, number>>;

export interface Tally {
  /** What is not stored yet, by the start of the hour in which it was spent. */
  unstored: Map<number, PointsByUse>;
  limit?: JiraLimit;
  afterAnswer(): void;
}

const counting = new AsyncLocalStorage<{ tally: Tally; use: JiraUse }>();

export function withTally<T>(tally: Tally, use: JiraUse, run: () => Promise<T>): Promise<T> {
  return counting.run({ tally, use }, run);
}

/** Books what `run` spends under another use than the invocation's own. */
export function usingJiraFor<T>(use: JiraUse, run: () => Promise<T>): Promise<T> {
  const tally = counting.getStore()?.tally;
  return tally ? withTally(tally, use, run) : run();
}

/** The product trigger keeps no tally. It asks Jira only for the site's address, and only if the install could not. */
export function countAnswer(points: number, limit: JiraLimit | undefined): void {
  const context = counting.getStore();
  if (!context) return;
  const { tally, use } = context;
  const now = Date.now();
  if (points > 0) {
    const spent = tally.unstored.get(hourOf(now)) ?? {};
    tally.unstored.set(hourOf(now), { ...spent, [use]: (spent[use] ?? 0) + points });
  }
  tally.limit = tightestLimit(now, tally.limit, limit);
  tally.afterAnswer();
}

/** What Jira has told this invocation. It costs no call. */
export function limitSeen(): JiraLimit | undefined {
  return tightestLimit(Date.now(), counting.getStore()?.tally.limit);
}

export function hourOf(time: number): number {
  return time - (time % HOUR);
}
