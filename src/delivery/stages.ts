import { LIST_FILTERS } from '../endpoints/filter-input';
import type { WaitingState } from '../model/delivery';
import type { Endpoint } from '../model/endpoint';
import { SECOND } from '../platform/time';
import type { FairShare } from './fair-share';
import type { IssueReader } from './jira/issue-reader';

/** What the stages have in common within one worker. */
export interface Shared {
  share: FairShare;
  issues: IssueReader;
  /** No worker of version 0.2.0 can still be running. */
  isUpgraded: boolean;
}

interface Staged {
  type: string;
  subject: string | null;
  readyAt: number;
  createdAt: number;
}

export interface Stage {
  state: WaitingState;
  dueAt: number;
}

export function hasFilters({ options }: Endpoint): boolean {
  const isSet = (name: keyof typeof options): boolean => options[name] !== null;
  return isSet('condition') || isSet('jql') || LIST_FILTERS.some(isSet) || options.restricted === 'withhold';
}

/** The next stage that this delivery needs at this endpoint, after the one it has just left. */
export function nextStage(
  left: 'routing' | 'screening' | 'collecting' | 'batching',
  delivery: Staged,
  endpoint: Endpoint,
): Stage {
  const { coalesce, batch, ordered } = endpoint.options;
  const { type, subject, readyAt, createdAt } = delivery;
  if (left === 'routing' && hasFilters(endpoint)) return { state: 'screening', dueAt: createdAt };
  const isUngrouped = left === 'routing' || left === 'screening';
  if (isUngrouped && coalesce && subject && type === 'issue.updated') {
    return { state: 'collecting', dueAt: createdAt + Math.round(coalesce.quietSeconds * SECOND) };
  }
  if (left !== 'batching' && batch)
    return { state: 'batching', dueAt: readyAt + Math.round(batch.maxSeconds * SECOND) };
  // A deletion waits for the issue's open window even where order is not promised.
  const waitsItsTurn = subject && (ordered || (coalesce && !batch && type === 'issue.deleted'));
  return { state: waitsItsTurn ? 'held' : 'pending', dueAt: readyAt };
}
