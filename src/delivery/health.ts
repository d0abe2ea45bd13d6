import type { Endpoint, Health } from '../model/endpoint';
import { DAY, MINUTE, SECOND } from '../platform/time';

const ALERT_AFTER = { failures: 4, ms: MINUTE };
/** The breaker opens on a flood of failures, or on fewer that go on for a while. */
const OPEN_AFTER = { failures: 120, deliveries: 15, ms: 2 * MINUTE };
const DISABLE_AFTER = { failures: 5, ms: 5 * DAY };
const PROBE_GAP_MS = { least: 15 * SECOND, most: 15 * MINUTE };
const RAMP = { firstRate: 2, doublingMs: 2 * SECOND, ms: 12 * SECOND };

const HEALTHY: Health = {
  failures: 0,
  failedDeliveries: 0,
  failingSince: null,
  alerted: false,
  openedAt: null,
  recoveredAt: null,
};

/** What a worker saw of one endpoint since it last wrote. */
export interface Observation {
  succeeded: boolean;
  failures: number;
  failedDeliveries: number;
}

export function isBreakerOpen({ health }: Pick<Endpoint, 'health'>): boolean {
  return health?.openedAt != null;
}

export function nextHealth(health: Health | null, seen: Observation, now: number): Health | null {
  if (seen.succeeded) {
    const recoveredAt = health?.openedAt != null ? now : health?.recoveredAt;
    return recoveredAt != null && now - recoveredAt < RAMP.ms ? { ...HEALTHY, recoveredAt } : null;
  }
  const before = health ?? HEALTHY;
  const failingSince = before.failingSince ?? now;
  const failures = before.failures + seen.failures;
  const failedDeliveries = before.failedDeliveries + seen.failedDeliveries;
  const opens =
    failures >= OPEN_AFTER.failures ||
    (failedDeliveries >= OPEN_AFTER.deliveries && now - failingSince >= OPEN_AFTER.ms);
  const alerted = before.alerted || opens || (failures >= ALERT_AFTER.failures && now - failingSince >= ALERT_AFTER.ms);
  return {
    ...before,
    failures,
    failedDeliveries,
    failingSince,
    alerted,
    openedAt: before.openedAt ?? (opens ? now : null),
  };
}

export function hasFailedTooLong(health: Health | null, now: number): boolean {
  return (
    health?.failingSince != null &&
    health.failures >= DISABLE_AFTER.failures &&
    now - health.failingSince >= DISABLE_AFTER.ms
  );
}

/** Probes thin out as an outage goes on. */
export function probeGap(openedAt: number, now: number): number {
  return Math.round(Math.min(PROBE_GAP_MS.most, Math.max(PROBE_GAP_MS.least, (now - openedAt) / 2)));
}

export interface Pace {
  requests: number;
  everyMs: number;
}

/** How fast the endpoint may be sent to; nothing when only concurrency limits it. */
export function paceOf({ health, throttleRate, options }: Endpoint, now: number): Pace | undefined {
  if (health?.openedAt != null)
    return { requests: 1, everyMs: probeGap(health.openedAt, now) + Math.round(options.timeoutSeconds * SECOND) };
  const sinceRecovery = now - (health?.recoveredAt ?? -Infinity);
  const rampRate =
    sinceRecovery < RAMP.ms
      ? Math.floor(RAMP.firstRate * 2 ** (Math.max(0, sinceRecovery) / RAMP.doublingMs))
      : Infinity;
  const requests = Math.min(rampRate, throttleRate ?? Infinity);
  return requests === Infinity ? undefined : { requests, everyMs: SECOND };
}
