// What there is to tell of an endpoint, given what was told before. Pure.
import { endpointName } from '../../admin/endpoint-lookup';
import { wasDisabledByHookline } from '../../endpoints/manage';
import type { Endpoint } from '../../model/endpoint';
import { DAY, isoTime } from '../../platform/time';
import type { Alert, Told } from './types';

/** A week of them, after which it is taken that the admin knows. */
const MOST_REMINDERS = 7;

export interface News {
  endpoint: Endpoint;
  /** What stands once it is told; nothing after a recovery. */
  told: Told | undefined;
}

function troubleOf(endpoint: Endpoint): Pick<Told, 'kind' | 'since'> | undefined {
  const since = endpoint.health?.failingSince ?? endpoint.updatedAt;
  if (wasDisabledByHookline(endpoint)) return { kind: 'disabled', since };
  return endpoint.status === 'active' && endpoint.health?.alerted ? { kind: 'failing', since } : undefined;
}

export function newsOf(endpoint: Endpoint, last: Told | undefined, now: number): News | undefined {
  const trouble = troubleOf(endpoint);
  if (!trouble) {
    const hasSucceeded = endpoint.status === 'active' && !endpoint.health?.failures && !endpoint.health?.isUntested;
    return last && hasSucceeded ? { endpoint, told: undefined } : undefined;
  }
  if (last?.kind !== trouble.kind || last.since !== trouble.since)
    return { endpoint, told: { ...trouble, at: now, reminders: 0 } };
  const isReminderDue = now - last.at >= DAY && last.reminders < MOST_REMINDERS;
  return isReminderDue ? { endpoint, told: { ...last, at: now, reminders: last.reminders + 1 } } : undefined;
}

/** More may have to be told without any event to say so: a reminder, or a recovery after an edit. */
export function needsWatching({ at }: Told, now: number): boolean {
  return now - at < 2 * DAY;
}

export function alertOf({ endpoint, told }: News, cause: string | undefined): Alert {
  const name = `"${endpointName(endpoint)}"`;
  const link = { path: `/endpoints/${endpoint.id}`, linkLabel: 'Open the endpoint' };
  if (!told) {
    const detail = 'Its requests succeed again. If any deliveries failed for good, its page offers to send them.';
    return { ...link, headline: `${name} has recovered`, detail };
  }
  const is = told.reminders > 0 ? 'is still' : 'is';
  const since = `${isoTime(told.since).slice(0, 16).replace('T', ' ')} UTC`;
  const detail =
    told.kind === 'disabled'
      ? `${endpoint.statusReason} It gets nothing until you enable it. Its events are kept, and can be sent then.`
      : `Requests to it have failed since ${since}. ${cause ? `${cause} ` : ''}Its events are kept, and can be sent once it is mended.`;
  return { ...link, headline: `${name} ${is} ${told.kind}`, detail };
}
