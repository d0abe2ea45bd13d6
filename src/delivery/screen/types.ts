import type { Endpoint } from '../../model/endpoint';
import type { JsonObject } from '../../platform/json';
import type { Assignment } from '../assignment';

/** One event at one endpoint. */
export interface Candidate {
  type: string;
  /** The issue that it was stored under. Jira is not asked about an id in an example or a posted payload. */
  issueId: string | null;
  data: unknown;
  endpoint: Pick<Endpoint, 'id' | 'eventTypes' | 'options'>;
  /** Only `restricted` applies: it was addressed to this endpoint, or has passed the other filters. */
  isOnlyRestricted?: boolean;
  /** With `isOnlyRestricted`: but for the issue's type and priority, which have yet to be asked. */
  isUnchecked?: boolean;
  /** Lets the log tell whether an earlier event of a deleted issue passed. */
  deliveryId?: string;
  /** It has passed screening itself, so the log need not tell. */
  hasPassed?: boolean;
  /** Its issue has been deleted since. */
  isGone?: boolean;
  /** See `Need`. */
  occasion?: string;
}

export type Screened = Candidate & Assignment;

/** Why the event is left out; nothing if it passes. */
export type Reason = string | undefined;

/** What a filter must learn before it can decide. Jira's answer is missing for what is deleted, or hidden from the app. */
export type Question =
  | { about: 'issue'; id: string; isOfItem?: true; decide(fields: JsonObject | undefined): Reason }
  | { about: 'comment' | 'worklog'; id: string; decide(item: JsonObject | undefined): Reason }
  | { about: 'earlier passes'; decide(hasPassed: boolean): Reason }
  | { about: 'earlier reasons'; id: string; decide(reasons: string[]): Reason };

export type Finding = Reason | Question;
