import type { Endpoint, Health } from '../model/endpoint';
import type { NewMessage } from '../model/message';
import { groupBy } from '../platform/collections';
import { isoTime } from '../platform/time';
import { replaceHealth, selectEndpointsById, updateEndpointRow } from '../store/endpoints';
import { insertMessages } from '../store/insert-messages';
import { alertAbout, isAlert } from './alerts';
import { hasFailedTooLong, isBreakerOpen, nextHealth, probeGap } from './health';
import type { Outcome } from './outcomes';

const WRITE_TRIES = 3;

/** Updates endpoints' health and raises alerts. Successes at a healthy endpoint cost no statement. */
export async function recordHealth(outcomes: Outcome[], lastSeen: ReadonlyMap<string, Endpoint>): Promise<void> {
  const byEndpoint = groupBy(
    outcomes.filter((outcome) => outcome.attempt),
    (outcome) => outcome.endpointId,
  );
  let unrecorded = [...byEndpoint].flatMap(([id, own]) =>
    lastSeen.get(id)?.health || own.some(isFailure) ? [id] : [],
  );
  for (let tries = 0; tries < WRITE_TRIES && unrecorded.length > 0; tries++) {
    const endpoints = await selectEndpointsById(unrecorded);
    const changes = endpoints
      .filter(({ status }) => status === 'active' || status === 'paused')
      .map((endpoint) => judge(endpoint, byEndpoint.get(endpoint.id) ?? [], Date.now()));
    // Alerts go first: after a crash they are raised again and dropped as duplicates, where a later write would be lost.
    await insertMessages(changes.flatMap((change) => change.alerts));
    unrecorded = [];
    for (const change of changes) if (!(await write(change))) unrecorded.push(change.endpoint.id);
  }
}

const isFailure = (outcome: Outcome): boolean => outcome.attempt?.outcome === 'failed';

interface HealthChange {
  endpoint: Endpoint;
  health: Health | null;
  disableBecause: string | undefined;
  alerts: NewMessage[];
}

function judge(endpoint: Endpoint, outcomes: Outcome[], now: number): HealthChange {
  // An answer from an address that the endpoint no longer has says nothing of the new one.
  const requests = outcomes.filter(
    ({ attempt }) => attempt?.request && isSameTarget(attempt.request.url, endpoint.url),
  );
  const failed = requests.filter(isFailure);
  const seen = {
    succeeded: failed.length < requests.length,
    failures: failed.length,
    failedDeliveries: failed.filter((outcome) => outcome.isFirstTry).length,
  };
  const before = endpoint.health;
  const health = requests.length ? nextHealth(before, seen, now) : before;
  const disableBecause = failed.some(({ attempt }) => attempt?.statusCode === 410)
    ? 'The receiver answered 410 Gone.'
    : failed.length && hasFailedTooLong(health, now)
      ? 'It has had no success for five days.'
      : undefined;
  // The failure of an alert raises no alert of its own, or two dead endpoints would keep each other busy.
  const exhausted = outcomes.find((outcome) => outcome.state === 'failed' && !isAlert(outcome.type));
  const failingSince = isoTime(before?.failingSince ?? now);
  const alerts = [
    !before?.alerted &&
      health?.alerted &&
      alertAbout(endpoint, 'endpoint.failing', {
        failingSince,
        failures: health.failures,
        cause: failed.at(-1)?.reason,
      }),
    before?.alerted && !health?.alerted && alertAbout(endpoint, 'endpoint.recovered', { failingSince }),
    exhausted &&
      alertAbout(endpoint, 'delivery.exhausted', {
        messageId: exhausted.messageId,
        eventType: exhausted.type,
        cause: exhausted.reason,
      }),
    disableBecause && alertAbout(endpoint, 'endpoint.disabled', { cause: disableBecause }),
  ];
  return { endpoint, health, disableBecause, alerts: alerts.flatMap((alert) => alert || []) };
}

function isSameTarget(sent: string, configured: string): boolean {
  const [a, b] = [new URL(sent), new URL(configured)];
  return a.origin === b.origin && a.pathname === b.pathname;
}

async function write({ endpoint, health, disableBecause }: HealthChange): Promise<boolean> {
  if (disableBecause)
    return (
      (await updateEndpointRow(endpoint, { status: 'disabled', statusReason: disableBecause, health })) !== undefined
    );
  if (JSON.stringify(health) === JSON.stringify(endpoint.health)) return true;
  const now = Date.now();
  if (health?.openedAt != null) return replaceHealth(endpoint, health, now + probeGap(health.openedAt, now));
  return replaceHealth(endpoint, health, isBreakerOpen(endpoint) ? 0 : undefined);
}
