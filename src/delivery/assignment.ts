import type { Endpoint } from '../model/endpoint';
import { isoTime } from '../platform/time';
import type { DeliveryFacts } from '../transform/evaluate';
import type { FairShare } from './fair-share';
import type { IssueReader } from './jira/issue-reader';
import type { Claimed } from './sql/leased';

/** A delivery that this worker has leased, with its endpoint as it was at the claim. */
export interface Assignment {
  row: Claimed;
  endpoint: Endpoint;
}

/** What all of one worker's assignments have in common. */
export interface Shared {
  share: FairShare;
  issues: IssueReader;
  /** No worker of version 0.2.0 can still be running. */
  isUpgraded: boolean;
}

export function webhookIdOf(row: Claimed): string {
  return row.replayOf ? row.id : row.messageId;
}

export function factsOf(row: Claimed, isBatch: boolean): DeliveryFacts {
  return { id: webhookIdOf(row), type: isBatch ? 'batch' : row.type, timestamp: isoTime(row.occurredAt), isBatch };
}
