import type { Endpoint } from '../model/endpoint';
import type { Claimed } from '../store/claim';

/** A delivery that this worker has leased, with its endpoint as it was at the claim. */
export interface Assignment {
  row: Claimed;
  endpoint: Endpoint;
}

export const PAYLOAD_GONE = "The event's payload is no longer stored.";
