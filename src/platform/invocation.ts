import { withBudget } from './budget';
import { withJiraAccount } from './jira-account';
import type { JiraUse } from './jira-tally';

/** Runs an entry point with its allowance of calls, and books what it spends of Jira's quota under `use`. */
export function runInvocation<T>(timeoutSeconds: number, use: JiraUse, run: () => Promise<T>): Promise<T> {
  return withBudget(timeoutSeconds, () => withJiraAccount(use, run));
}
