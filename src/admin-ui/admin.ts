import type { AdminOperations } from '../features/admin';
import type { InputOf, ResultOf } from '../platform/resolver';
import { caller } from '../ui/call';

type QuotaWatcher = (spentUntil: number | undefined) => void;

const quotaWatchers = new Set<QuotaWatcher>();

export const admin = caller<AdminOperations>(({ quotaSpentUntil }) => {
  for (const watcher of quotaWatchers) watcher(quotaSpentUntil);
});

/** Each answer tells whether Jira's quota is spent. Gives the way to stop watching. */
export function watchQuota(watcher: QuotaWatcher): () => void {
  quotaWatchers.add(watcher);
  return () => quotaWatchers.delete(watcher);
}

export type Input<Name extends keyof AdminOperations> = InputOf<AdminOperations[Name]>;
export type Result<Name extends keyof AdminOperations> = ResultOf<AdminOperations[Name]>;
