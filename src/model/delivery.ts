/** In the order that a delivery passes through them; it skips those that its endpoint does not need. */
export const WAITING_STATES = ['screening', 'collecting', 'batching', 'held', 'pending'] as const;
/** A worker holds the row: `checking` is claimed from `screening`, `sending` from `pending`. */
export const LEASED_STATES = ['checking', 'sending'] as const;
export const OPEN_STATES = [...WAITING_STATES, ...LEASED_STATES] as const;
/** `carried`: coalesced or batched into another delivery, whose outcome it shares. */
export const FINISHED_STATES = ['succeeded', 'failed', 'filtered', 'skipped', 'carried', 'canceled'] as const;

export type WaitingState = (typeof WAITING_STATES)[number];
export type LeasedState = (typeof LEASED_STATES)[number];
export type OpenState = WaitingState | LeasedState;
export type DeliveryState = OpenState | (typeof FINISHED_STATES)[number];

export type AttemptOutcome = 'succeeded' | 'failed' | 'skipped' | 'interrupted';

/** A batch spans issues, so all of an endpoint's batches take their turns in one line. */
export const BATCH_SUBJECT = '*';

/** The parts of a request that are worked out from the event, fixed together with the body. */
export interface RequestExtras {
  headers?: Record<string, string>;
  query?: Record<string, string>;
  /** The body was made without the restricted parts that it would have had. */
  isRedacted?: true;
  /** The body is made from one message that a program posted, and not from an event of the site's. */
  isPosted?: true;
  /** For the variables of the endpoint's URL. */
  urlValues?: Record<string, string>;
  /** It is a batch, so the URL's variables stay plain text even if the endpoint no longer batches. */
  keepsUrl?: true;
  /** Of a body that is not JSON. A header of the endpoint's replaces it. */
  contentType?: string;
}

/** A request as it is logged, with secret values hidden. */
export interface SentRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
}

interface Positioned {
  id: string;
  occurredAt: number;
  tiebreak: number;
}

/** The order in which events happened, whatever the order of their arrival. */
export function oldestFirst(a: Positioned, b: Positioned): number {
  return a.occurredAt - b.occurredAt || a.tiebreak - b.tiebreak || (a.id < b.id ? -1 : 1);
}
