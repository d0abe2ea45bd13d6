// What there is to tell of an endpoint, given what was told before. Pure.
import { endpointName } from '../../admin/endpoint-lookup';
import { wasDisabledByHookline } from '../../endpoints/manage';
import type { EndpointBrief } from '../../model/endpoint';
import { DAY, isoTime } from '../../platform/time';
import type { Alert, Told } from './types';

/** A week of them, after which it is taken that the admin knows. */
const MOST_REMINDERS = 7;

export interface News {
  endpoint: EndpointBrief;
  /** What stands once it is told; nothing after a recovery. */
  told: Told | undefined;
}

function troubleOf(endpoint: EndpointBrief): Pick<Told, 'kind' | 'since'> | undefined {
  const since = endpoint.health?.failingSince ?? endpoint.updatedAt;
  if (wasDisabledByHookline(endpoint)) return { kind: 'disabled', since };
  return endpoint.status === 'active' && endpoint.health?.alerted ? { kind: 'failing', since } : undefined;
}

/** A mail about missing events holds for a day, and also stands for the outage that they began. */
export function stillTold(endpoint: EndpointBrief, last: Told | undefined, now: number): Told | undefined {
  if (last?.kind !== 'missing') return last;
  const trouble = troubleOf(endpoint);
  if (trouble?.kind === 'failing' && trouble.since <= last.at) return { ...last, ...trouble };
  return now - last.at < DAY ? last : undefined;
}

/** `hasLost`: a delivery has failed for good since the last look. */
export function newsOf(
  endpoint: EndpointBrief,
  last: Told | undefined,
  hasLost: boolean,
  now: number,
): News | undefined {
  const trouble = troubleOf(endpoint);
  if (!trouble) {
    if (endpoint.status !== 'active' || last?.kind === 'missing') return undefined;
    if (!last) return hasLost ? { endpoint, told: { kind: 'missing', since: now, at: now, reminders: 0 } } : undefined;
    return endpoint.health?.failures || endpoint.health?.isUntested ? undefined : { endpoint, told: undefined };
  }
  if (last?.kind !== trouble.kind || last.since !== trouble.since)
    return { endpoint, told: { ...trouble, at: now, reminders: 0 } };
  const isReminderDue = now - last.at >= DAY && last.reminders < MOST_REMINDERS;
  return isReminderDue ? { endpoint, told: { ...last, at: now, reminders: last.reminders + 1 } } : undefined;
}

/** More may have to be told without any event to say so: a reminder, or a recovery after an edit. */
export function needsWatching({ kind, at }: Told, now: number): boolean {
  return kind !== 'missing' && now - at < 2 * DAY;
}

export function alertOf({ endpoint, told }: News, cause: string | undefined): Alert {
  const name = `"${endpointName(endpoint)}"`;
  const link = { path: `/endpoints/${endpoint.id}`, linkLabel: 'Open the endpoint' };
  if (!told) {
    const detail = 'Its requests succeed again. If any deliveries failed for good, its page offers to send them.';
    return { ...link, headline: `${name} has recovered`, detail };
  }
  if (told.kind === 'missing') {
    const detail =
      'Hookline has given up on one or more of its deliveries. Its page shows why, and can send them again.';
    return { ...link, headline: `${name} is missing events`, detail };
  }
  const is = told.reminders > 0 ? 'is still' : 'is';
  const since = `${isoTime(told.since).slice(0, 16).replace('T', ' ')} UTC`;
  const detail =
    told.kind === 'disabled'
      ? `${endpoint.statusReason} It gets nothing until you enable it. Its events are kept, and can be sent then.`
      : `Deliveries to it have failed since ${since}. ${cause ?? 'Its page shows why.'} Its events are kept, and can be sent once it is mended.`;
  return { ...link, headline: `${name} ${is} ${told.kind}`, detail };
}
