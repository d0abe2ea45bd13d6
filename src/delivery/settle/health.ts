import { type Endpoint, HEALTHY, type Health } from '../../model/endpoint';
import { DAY, MINUTE, SECOND } from '../../platform/time';
import { chatServiceOf, type Pace } from '../send/chat-services';

const ALERT_AFTER = { failures: 4, ms: MINUTE };
/** The breaker opens on a flood of failures, or on fewer that go on for a while. */
const OPEN_AFTER = { failures: 120, deliveries: 15, ms: 2 * MINUTE };
/** Requests that have all failed for this long. After less, the next retry is near anyway. */
const OUTAGE = { failures: 2, ms: 2 * MINUTE };
const DISABLE_AFTER = { failures: 5, ms: 5 * DAY };
const PROBE_GAP_MS = { least: 15 * SECOND, most: 15 * MINUTE };
const SLOWED_GAP_MS = { least: SECOND, most: MINUTE };
const RAMP = { firstRate: 2, doublingMs: 2 * SECOND, ms: 12 * SECOND };

/** What a worker saw of one endpoint since it last wrote. */
export interface Observation {
  succeeded: boolean;
  failures: number;
  /** Those among the failures that made no request. */
  unsent: number;
  failedDeliveries: number;
  /** The receiver wants fewer requests. */
  isOverloaded: boolean;
  /** The end of the longest wait that it asked for; 0 for none. */
  holdUntil: number;
}

export function failedRequests({ failures, unsent = 0 }: Pick<Health, 'failures' | 'unsent'>): number {
  return failures - unsent;
}

export function isBreakerOpen({ health }: Pick<Endpoint, 'health'>): boolean {
  return health?.openedAt != null;
}

/** When the wait that the receiver asked for ends. A test, a replay or a resume calls it off, by asking for a request now. */
export function holdEnd(
  { health, nextRequestAt }: Pick<Endpoint, 'health' | 'nextRequestAt'>,
  now: number,
): number | null {
  const until = health?.heldUntil ?? 0;
  return until > now && nextRequestAt >= until ? until : null;
}

/** A hold outlasts a success, which may be the late answer to an earlier request. */
export function nextHealth(endpoint: Endpoint, seen: Observation, now: number): Health | null {
  const { slowedAt, heldUntil: _ended, ...counts } = endpoint.health ?? HEALTHY;
  const health = counted(counts, seen, slowedAt !== undefined, now);
  const heldUntil = Math.max(seen.holdUntil, holdEnd(endpoint, now) ?? 0);
  if (heldUntil > now) return { ...(health ?? HEALTHY), slowedAt: heldUntil, heldUntil };
  const stillSlowedAt = seen.succeeded ? undefined : slowedAt;
  if (!seen.isOverloaded && stillSlowedAt === undefined) return health;
  return { ...(health ?? HEALTHY), slowedAt: Math.min(stillSlowedAt ?? now, now) };
}

function counted(before: Health, seen: Observation, wasSlowed: boolean, now: number): Health | null {
  if (seen.succeeded) {
    const recoveredAt = before.openedAt != null || wasSlowed || hasHadOutage(before, now) ? now : before.recoveredAt;
    return recoveredAt != null && now - recoveredAt < RAMP.ms ? { ...HEALTHY, recoveredAt } : null;
  }
  if (seen.failures === 0) return before;
  const [failures, unsent] = [before.failures + seen.failures, (before.unsent ?? 0) + seen.unsent];
  // The receiver's outage begins with its first failed request, whatever failed before that.
  const beginsOutage = failedRequests(before) === 0 && failedRequests(seen) > 0;
  const failingSince = beginsOutage ? now : (before.failingSince ?? now);
  const failedDeliveries = before.failedDeliveries + seen.failedDeliveries;
  const opens =
    failures - unsent >= OPEN_AFTER.failures ||
    (failedDeliveries >= OPEN_AFTER.deliveries && now - failingSince >= OPEN_AFTER.ms);
  const alerted = before.alerted || opens || (failures >= ALERT_AFTER.failures && now - failingSince >= ALERT_AFTER.ms);
  return {
    ...before,
    failures,
    ...(unsent > 0 && { unsent }),
    failedDeliveries,
    failingSince,
    alerted,
    openedAt: before.openedAt ?? (opens ? now : null),
  };
}

export function hasHadOutage(health: Health | null, now: number): boolean {
  return (
    health?.failingSince != null && failedRequests(health) >= OUTAGE.failures && now - health.failingSince >= OUTAGE.ms
  );
}

export function hasFailedTooLong(health: Health | null, now: number): boolean {
  return (
    health?.failingSince != null &&
    failedRequests(health) >= DISABLE_AFTER.failures &&
    now - health.failingSince >= DISABLE_AFTER.ms
  );
}

/** The gap between the single requests of a probed or slowed endpoint, which grows as the trouble goes on. */
export function gapOf(health: Health | null, now: number): number | undefined {
  const since = health?.openedAt ?? health?.slowedAt;
  if (since === undefined) return undefined;
  const { least, most } = health?.openedAt != null ? PROBE_GAP_MS : SLOWED_GAP_MS;
  return Math.round(Math.min(most, Math.max(least, (now - since) / 2)));
}

/** How fast the endpoint may be sent to; nothing when only concurrency limits it. */
export function paceOf(endpoint: Endpoint, now: number): Pace | undefined {
  const { health, throttleRate, options } = endpoint;
  if (health?.openedAt != null)
    return { requests: 1, everyMs: (gapOf(health, now) ?? 0) + Math.round(options.timeoutSeconds * SECOND) };
  const chatPace = throttleRate === null ? chatServiceOf(endpoint)?.pace : undefined;
  // The longer gaps are set by each further failure, so that a delivery which is never sent costs no such wait.
  if (health?.slowedAt !== undefined) return { requests: 1, everyMs: chatPace?.everyMs ?? SLOWED_GAP_MS.least };
  if (chatPace) return chatPace;
  const sinceRecovery = now - (health?.recoveredAt ?? -Infinity);
  const rampRate =
    sinceRecovery < RAMP.ms
      ? Math.floor(RAMP.firstRate * 2 ** (Math.max(0, sinceRecovery) / RAMP.doublingMs))
      : Infinity;
  const requests = Math.min(rampRate, throttleRate ?? Infinity);
  return requests === Infinity ? undefined : { requests, everyMs: SECOND };
}
