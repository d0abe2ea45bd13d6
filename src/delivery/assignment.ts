import type { Endpoint } from '../model/endpoint';
import { isoTime } from '../platform/time';
import type { DeliveryFacts } from '../transform/evaluate';
import type { Claimed } from './sql/leased';

/** A delivery that this worker has leased, with its endpoint as it was at the claim. */
export interface Assignment {
  row: Claimed;
  endpoint: Endpoint;
}

export function webhookIdOf(row: Claimed): string {
  return row.replayOf ? row.id : row.messageId;
}

export function factsOf(row: Claimed, isBatch: boolean): DeliveryFacts {
  return { id: webhookIdOf(row), type: isBatch ? 'batch' : row.type, timestamp: isoTime(row.occurredAt), isBatch };
}
