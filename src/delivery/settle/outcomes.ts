// What each way of ending a lease does to a delivery. All pure, but for the clock and the jitter.

import type { AttemptOutcome, DeliveryState } from '../../model/delivery';
import type { Endpoint } from '../../model/endpoint';
import type { Setback } from '../../platform/faults';
import { HOUR, MINUTE } from '../../platform/time';
import { EXPUNGED } from '../../store/log/expunge';
import { withoutImplied } from '../../store/schema/compact-request';
import type { AttemptRow } from '../../store/schema/pipeline';
import type { Sent } from '../send/send';
import type { Claimed } from '../sql/leased';
import { askedDelay, retryDelay } from './retry-policy';
import type { Settlement } from './sql';

export const MOST_INTERRUPTIONS = 6;
/** For this long a delivery may be told when to come back at no cost to its schedule. Then it must be able to end. */
const FREE_WAITS_MS = HOUR;
/** 30 bits, among one delivery's attempts. */
const LEASE_DIGITS = 5;

export interface Outcome extends Settlement {
  endpointId: string;
  messageId: string;
  subject: string | null;
  type: string;
  /** This was the first request of its retry schedule. */
  isFirstTry: boolean;
  /** What the answer says of the whole endpoint, whose URL was this at the time. */
  heard?: Pick<Sent, 'refusal'> & { endpointUrl: string; holdUntil: number };
}

/** Hands the delivery on with no attempt made. */
export function movedTo(
  row: Claimed,
  state: DeliveryState,
  dueAt: number | null,
  reason: string | null = null,
): Outcome {
  const { id, leaseToken, endpointId, messageId, subject, type, failures, manual, unchecked } = row;
  return {
    id,
    leaseToken,
    endpointId,
    messageId,
    subject,
    type,
    bodyBytes: row.hasOwnBody ? row.bytes : 0,
    failures,
    manual,
    unchecked,
    isFirstTry: failures === 0,
    interruptions: 0,
    faults: 0,
    state,
    dueAt,
    reason,
  };
}

/** For a verdict that can be worked out again from the message. Only a delivery that someone asked for keeps its row. */
export function leftOut(row: Claimed, reason: string): Outcome {
  return { ...movedTo(row, 'filtered', null, reason), isRemoved: !row.manual };
}

/** Puts it back where it was claimed from, using up none of its schedule. */
export function putBack(row: Claimed, waitMs: number, reason: string | null = row.reason): Outcome {
  const state = row.state === 'checking' ? 'screening' : 'pending';
  const { interruptions, faults } = row;
  return { ...movedTo(row, state, Date.now() + Math.round(waitMs), reason), interruptions, faults };
}

/** For a fault that is not the receiver's. `doing` is what could not be done. */
export function afterSetback(row: Claimed, { cause, faults, retryAt }: Setback, doing: string): Outcome {
  if (retryAt === null) return endedUnsent(row, 'failed', `Could not ${doing}. ${cause}`);
  return { ...putBack(row, retryAt - Date.now(), `Waiting to ${doing}. ${cause}`), faults };
}

/** Ends it before any request, for a cause that trying again would not remove. */
export function endedUnsent(row: Claimed, state: 'failed' | 'skipped', cause: string): Outcome {
  return { ...movedTo(row, state, null, cause), manual: false, attempt: attemptOf(row, state, { cause }) };
}

/** An expunge cancels the deliveries that it finds. This is for one that it missed, being written at that moment. */
export function withoutPayload(row: Claimed): Outcome {
  if (row.isExpunged) return movedTo(row, 'canceled', null, EXPUNGED);
  return endedUnsent(row, 'failed', "The event's payload is no longer stored.");
}

/** A probe uses up none of the schedule: the fault is the endpoint's, not this delivery's. */
export function afterSend(row: Claimed, endpoint: Endpoint, sent: Sent, isProbe: boolean): Outcome {
  const { cause, retryAfterMs, refusal } = sent;
  const holdUntil = retryAfterMs ? Date.now() + askedDelay(retryAfterMs, 0) : 0;
  const made = {
    manual: false,
    attempt: attemptOf(row, cause ? 'failed' : 'succeeded', sent),
    heard: { endpointUrl: endpoint.url, refusal, holdUntil },
  };
  if (!cause) return Object.assign(movedTo(row, 'succeeded', null), made);
  const isFree = isProbe || (refusal === 'throttled' && holdUntil > 0 && Date.now() < row.readyAt + FREE_WAITS_MS);
  const failures = row.failures + (isFree ? 0 : 1);
  const random = Math.random();
  const scheduled = isProbe
    ? undefined
    : retryDelay(endpoint.options.retrySeconds, row.failures + 1, retryAfterMs, random);
  const wait = scheduled ?? (isFree ? askedDelay(retryAfterMs, random) : undefined);
  const isOver = wait === undefined || refusal === 'final' || refusal === 'gone';
  return {
    ...movedTo(row, isOver ? 'failed' : 'pending', isOver ? null : Date.now() + wait, cause),
    ...made,
    failures,
  };
}

/** For a lease that ran out. The growing, random wait parts a delivery that kills its worker from those claimed with it. */
export function interrupted(row: Claimed): Outcome {
  const interruptions = row.interruptions + 1;
  if (interruptions >= MOST_INTERRUPTIONS) {
    return endedUnsent(
      row,
      'failed',
      `The worker stopped ${interruptions} times in a row while handling this delivery.`,
    );
  }
  const mayHaveBeenSent = row.state === 'sending' && row.prepared;
  const cause = 'The worker stopped before it recorded an answer. The request may have arrived.';
  return {
    ...putBack(row, row.interruptions * Math.random() * MINUTE),
    interruptions,
    attempt: mayHaveBeenSent ? attemptOf(row, 'interrupted', { cause }) : undefined,
  };
}

/** One attempt a lease, so writing it twice, or after the real one, adds nothing. */
function attemptOf(row: Claimed, outcome: AttemptOutcome, sent: Partial<Sent>): AttemptRow {
  return withoutImplied({
    id: `${row.id.replace('dlv_', 'atmpt_')}${row.leaseToken.slice(0, LEASE_DIGITS)}`,
    deliveryId: row.id,
    messageId: row.messageId,
    endpointId: row.endpointId,
    outcome,
    manual: row.manual,
    startedAt: sent.startedAt ?? Date.now(),
    durationMs: sent.durationMs ?? 0,
    statusCode: sent.status ?? 0,
    response: sent.response ?? '',
    cause: sent.cause ?? null,
    request: sent.request ?? null,
  });
}
