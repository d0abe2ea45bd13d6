import { retryAfterOutage } from '../../endpoints/retry-now';
import type { Endpoint, Health } from '../../model/endpoint';
import { takesNothing } from '../../model/endpoint';
import type { NewMessage } from '../../model/message';
import { groupBy } from '../../platform/collections';
import { shortToken } from '../../platform/ids';
import { isoTime, sleep } from '../../platform/time';
import type { SettingsCache } from '../../store/endpoints';
import { replaceHealth, selectEndpointsById, updateEndpointRow } from '../../store/endpoints';
import { insertMessages } from '../../store/insert-messages';
import { chatServiceOf } from '../send/chat-services';
import { alertAbout, isAlert } from './alerts';
import { gapOf, hasFailedTooLong, hasHadOutage, nextHealth } from './health';
import type { Outcome } from './outcomes';

/** Workers that write at the same moment take turns, parted by a random pause. */
const WRITE_TRIES = 8;
const PAUSE_MS = 60;
/** Signs of overload, unless most of the requests beside them get through. */
const GATEWAY_FAULTS = [502, 504];

/** A repeat of a write comes within seconds, so few other workers can have written in between. */
const TOKENS_KEPT = 4;

/** Some of one endpoint's attempts. Its health notes their token, so that they count once however often they are recorded. */
export interface Results {
  endpointId: string;
  token: string;
  outcomes: Outcome[];
}

/** Successes at a healthy endpoint are left out, and so cost no statement. */
export function resultsByEndpoint(all: Outcome[], lastSeen: ReadonlyMap<string, Endpoint>): Results[] {
  const attempts = all.filter(({ attempt }) => attempt);
  return [...groupBy(attempts, ({ endpointId }) => endpointId)].flatMap(([endpointId, outcomes]) =>
    lastSeen.get(endpointId)?.health || outcomes.some((outcome) => isFailure(outcome) || outcome.heard?.holdUntil)
      ? { endpointId, token: shortToken(), outcomes }
      : [],
  );
}

/** Updates endpoints' health and raises alerts. Safe to repeat. */
export async function recordHealth(all: Results[], settings: SettingsCache): Promise<void> {
  const waiting = groupBy(all, ({ endpointId }) => endpointId);
  let unrecorded = [...waiting.keys()];
  for (let tries = 0; tries < WRITE_TRIES && unrecorded.length > 0; tries++) {
    if (tries > 0) await sleep(Math.random() * tries * PAUSE_MS);
    const changes = (await selectEndpointsById(unrecorded, settings)).flatMap((endpoint) => {
      const isNew = ({ token }: Results): boolean => !endpoint.health?.counted?.includes(token);
      const results = waiting.get(endpoint.id)?.filter(isNew) ?? [];
      return results.length > 0 && !takesNothing(endpoint) ? judge(endpoint, results, Date.now()) : [];
    });
    // These go first: after a crash they are raised again and dropped as duplicates, where a later write would be lost.
    await insertMessages(changes.flatMap((change) => change.alerts));
    await retryAfterOutage(changes.filter((change) => change.endsOutage).map((change) => change.endpoint));
    unrecorded = [];
    for (const change of changes) if (!(await write(change))) unrecorded.push(change.endpoint.id);
  }
}

const isFailure = (outcome: Outcome): boolean => outcome.attempt?.outcome === 'failed';

interface HealthChange {
  endpoint: Endpoint;
  health: Health | null;
  disableBecause: string | undefined;
  endsOutage: boolean;
  alerts: NewMessage[];
}

function judge(endpoint: Endpoint, results: Results[], now: number): HealthChange {
  const outcomes = results.flatMap((each) => each.outcomes);
  // An answer from an address that the endpoint no longer has says nothing of the new one.
  const current = outcomes.filter(({ heard }) => heard?.endpointUrl === endpoint.url);
  const requests = current.filter(({ attempt }) => attempt?.request);
  const failed = requests.filter(isFailure);
  const unsent = outcomes.filter((outcome) => isFailure(outcome) && !outcome.attempt?.request);
  const atGateway = failed.filter(({ attempt }) => GATEWAY_FAULTS.includes(attempt?.statusCode ?? 0)).length;
  const seen = {
    succeeded: failed.length < requests.length,
    failures: failed.length + unsent.length,
    unsent: unsent.length,
    failedDeliveries: failed.filter((outcome) => outcome.isFirstTry).length,
    isOverloaded:
      current.some(({ heard }) => heard?.refusal === 'throttled') ||
      (atGateway > 0 && atGateway >= requests.length / 2),
    holdUntil: Math.max(0, ...current.map(({ heard }) => heard?.holdUntil ?? 0)),
  };
  const before = endpoint.health;
  const next = requests.length || unsent.length || seen.holdUntil ? nextHealth(endpoint, seen, now) : before;
  const counted = [...(before?.counted?.slice(-TOKENS_KEPT) ?? []), ...results.map(({ token }) => token)];
  const health = next?.failures && seen.failures > 0 ? { ...next, counted } : next;
  const gone = failed.find(({ heard }) => heard?.refusal === 'gone')?.attempt;
  const goneBecause = gone?.statusCode === 410 ? 'The receiver answered 410 Gone.' : gone?.cause;
  const disableBecause =
    goneBecause ??
    (failed.length && hasFailedTooLong(health, now) ? 'It has had no success for five days.' : undefined);
  // The failure of an alert raises no alert of its own, or two dead endpoints would keep each other busy.
  const exhausted = outcomes.find((outcome) => outcome.state === 'failed' && !isAlert(outcome.type));
  const failingSince = isoTime(before?.failingSince ?? now);
  const alerts = [
    !before?.alerted &&
      health?.alerted &&
      alertAbout(endpoint, 'endpoint.failing', {
        failingSince,
        failures: health.failures,
        cause: (failed.at(-1) ?? unsent.at(-1))?.reason,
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
  const endsOutage = seen.succeeded && hasHadOutage(before, now);
  return { endpoint, health, disableBecause, endsOutage, alerts: alerts.flatMap((alert) => alert || []) };
}

async function write({ endpoint, health, disableBecause }: HealthChange): Promise<boolean> {
  if (disableBecause)
    return (
      (await updateEndpointRow(endpoint, { status: 'disabled', statusReason: disableBecause, health })) !== undefined
    );
  if (JSON.stringify(health) === JSON.stringify(endpoint.health)) return true;
  const now = Date.now();
  const gap = gapOf(health, now);
  if (gap !== undefined) return replaceHealth(endpoint, health, Math.max(now + gap, health?.heldUntil ?? 0));
  if (gapOf(endpoint.health, now) === undefined) return replaceHealth(endpoint, health);
  // The request that has just succeeded counts towards a chat service's rate.
  return replaceHealth(endpoint, health, now + (chatServiceOf(endpoint)?.pace.everyMs ?? 0));
}
